using System.Text;
using System.Text.Json;

namespace BitfieldMapper;

/// <summary>
/// Cuts UTF-8 into well-formed JSON objects with their lines, whether they stand alone, span lines,
/// or sit in one array.
/// </summary>
internal sealed class ObjectSplitter(Stream text)
{
    /// <summary>Room for the largest record, pretty-printed.</summary>
    private const int MaxObjectBytes = 16 << 20;

    // A record, its fields and an array are three levels; the rest lets the parser name the field
    // that is too deep.
    public static readonly JsonReaderOptions Options = new()
    {
        MaxDepth = 8,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private byte[] _buffer = new byte[64 * 1024];
    private Memory<byte> _unread;
    private bool _atEnd;
    private long _line = 1;
    private Place _place;

    private enum Place
    {
        Start,
        Lines,
        InArray,
        AfterArray,
    }

    /// <summary>Null at the end. The bytes are valid until the next call.</summary>
    public async ValueTask<(ReadOnlyMemory<byte> Json, long Line)?> NextAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            if (SkipToObject() && MeasureObject() is { } length)
            {
                var json = _unread[..length];
                var line = _line;
                _line += json.Span.Count((byte)'\n');
                _unread = _unread[length..];
                return (json, line);
            }

            if (_atEnd)
            {
                return _place == Place.InArray
                    ? throw new BitfieldImportException(
                        _line,
                        "The array has no closing bracket. Is the file cut short?"
                    )
                    : null;
            }

            await FillAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private bool SkipToObject()
    {
        // Three bytes, so that a byte-order mark is seen whole. Joined files have them in the
        // middle too.
        for (; _unread.Length >= (_atEnd ? 1 : 3); _unread = _unread[1..])
        {
            switch (_unread.Span)
            {
                case [(byte)'{', ..] when _place != Place.AfterArray:
                    _place = _place == Place.Start ? Place.Lines : _place;
                    return true;
                case [(byte)'\n', ..]:
                    _line++;
                    break;
                case [(byte)' ' or (byte)'\t' or (byte)'\r' or (byte)',', ..]:
                    break;
                case [0xEF, 0xBB, 0xBF, ..]:
                    _unread = _unread[2..];
                    break;
                case [(byte)'[', ..] when _place == Place.Start:
                    _place = Place.InArray;
                    break;
                case [(byte)']', ..] when _place == Place.InArray:
                    _place = Place.AfterArray;
                    break;
                default:
                    var found = Encoding.UTF8.GetString(_unread.Span[..Math.Min(20, _unread.Length)]).Split('\n', '\r')[
                        0
                    ];
                    var expected =
                        _place == Place.AfterArray
                            ? "nothing after the array"
                            : """a record such as {"id":"1","fields":{...}}""";
                    throw new BitfieldImportException(
                        _line,
                        $"Expected {expected}, but found {UserText.Quote(found)}."
                    );
            }
        }

        return false;
    }

    /// <summary>Null where the object goes on past what has been read.</summary>
    private int? MeasureObject()
    {
        try
        {
            var reader = new Utf8JsonReader(_unread.Span, _atEnd, new(Options));
            return reader.Read() && reader.TrySkip() ? (int)reader.BytesConsumed : null;
        }
        catch (JsonException error)
        {
            var inside = error.LineNumber > 0 ? $" in the record that starts on line {_line}" : "";
            throw new BitfieldImportException(
                _line + error.LineNumber.GetValueOrDefault(),
                $"The JSON is broken{inside}. {ErrorText.Of(error)}",
                error
            );
        }
    }

    // Fills the whole buffer, so that a long object is measured again only each time the buffer
    // doubles.
    private async ValueTask FillAsync(CancellationToken cancellationToken)
    {
        if (_unread.Length == _buffer.Length)
        {
            _buffer =
                _buffer.Length < MaxObjectBytes
                    ? new byte[_buffer.Length * 2]
                    : throw new BitfieldImportException(
                        _line,
                        $"A record takes at most {MaxObjectBytes >> 20} MiB of JSON."
                    );
        }

        _unread.CopyTo(_buffer);
        var length = _unread.Length;
        try
        {
            while (!_atEnd && length < _buffer.Length)
            {
                var read = await text.ReadAsync(_buffer.AsMemory(length), cancellationToken).ConfigureAwait(false);
                length = length + read;
                _atEnd = read == 0;
            }
        }
        catch (DecoderFallbackException error)
        {
            throw new BitfieldImportException(
                _line + _buffer.AsSpan(0, length).Count((byte)'\n'),
                "The text is not valid UTF-16 or UTF-32, here or soon after. Save the file as UTF-8.",
                error
            );
        }

        _unread = _buffer.AsMemory(0, length);
    }
}
