using System.Buffers;
using System.IO.Pipelines;
using System.Text;

namespace BitfieldMapper;

internal static class TextInput
{
    /// <summary>
    /// The stream as UTF-8. A byte-order mark names its encoding; without one the zero bytes do,
    /// because JSON starts with ASCII. Disposing the result leaves the source open.
    /// </summary>
    public static async Task<Stream> AsUtf8Async(Stream source, CancellationToken cancellationToken)
    {
        var pipe = PipeReader.Create(source, new(leaveOpen: true));
        var start = (await pipe.ReadAtLeastAsync(4, cancellationToken).ConfigureAwait(false)).Buffer;
        Encoding? wide = start.Slice(0, Math.Min(4, start.Length)).ToArray() switch
        {
            [0xFF, 0xFE, 0, 0] or [not 0, 0, 0, 0] => new UTF32Encoding(
                bigEndian: false,
                byteOrderMark: false,
                throwOnInvalidCharacters: true
            ),
            [0, 0, 0xFE, 0xFF] or [0, 0, 0, not 0] => new UTF32Encoding(
                bigEndian: true,
                byteOrderMark: false,
                throwOnInvalidCharacters: true
            ),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => new UnicodeEncoding(
                bigEndian: false,
                byteOrderMark: false,
                throwOnInvalidBytes: true
            ),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => new UnicodeEncoding(
                bigEndian: true,
                byteOrderMark: false,
                throwOnInvalidBytes: true
            ),
            _ => null,
        };

        pipe.AdvanceTo(start.Start);
        return wide is null ? pipe.AsStream() : Encoding.CreateTranscodingStream(pipe.AsStream(), wide, Encoding.UTF8);
    }
}
