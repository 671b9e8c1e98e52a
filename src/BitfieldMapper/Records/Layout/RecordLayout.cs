using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// A record's storage format: its keys, and the bits of each field. Get it from the generated
/// codec.
/// </summary>
public sealed class RecordLayout
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public RecordLayout(
        string name,
        string keyTemplate,
        int size,
        int? recordsPerKey,
        params FieldLayout[] fields
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentNullException.ThrowIfNull(fields);
        Name = name;
        KeyTemplate = keyTemplate;
        Size = size;
        RecordsPerKey = recordsPerKey;
        Fields = [.. fields];
        Template = KeyFormat.ParseTemplate(
            keyTemplate,
            IsPacked ? BitfieldMapper.KeyTemplate.Page : BitfieldMapper.KeyTemplate.Id
        );
        if (
            size is < 1 or > RecordLimits.MaxRecordBytes
            || recordsPerKey < 1
            || (long)size * recordsPerKey > RecordLimits.MaxPageBytes
        )
        {
            throw new ArgumentException(
                $"A record takes 1 to {RecordLimits.MaxRecordBytes} bytes, and a page 1 to {RecordLimits.MaxPageBytes}."
            );
        }

        Runs = FindRuns(fields, size);
    }

    /// <summary>The record's name, as the generated types have it.</summary>
    public string Name { get; }

    /// <summary>The key template, as it was declared.</summary>
    public string KeyTemplate { get; }

    /// <summary>The bytes that one record takes.</summary>
    public int Size { get; }

    /// <summary>How many packed records share a key; null where each record has its own.</summary>
    public int? RecordsPerKey { get; }

    /// <summary>The fields, in the order of their declaration.</summary>
    public IReadOnlyList<FieldLayout> Fields { get; }

    /// <summary>
    /// Fields that an earlier layout had, whose bits may still hold their data. Only a layout read
    /// from JSON has any.
    /// </summary>
    internal IReadOnlyList<FieldLayout> Retired { get; init; } = [];

    internal bool IsPacked => RecordsPerKey is not null;

    internal int PageSize => Size * RecordsPerKey.GetValueOrDefault();

    internal KeyTemplate Template { get; }

    /// <summary>The bits that belong to fields, with neighbours joined.</summary>
    internal (long Start, long End)[] Runs { get; }

    /// <summary>The key that holds a record, without any store's prefix.</summary>
    public string KeyFor(RecordId id) =>
        new KeyFormat(Name, "", Template).Format(IsPacked ? Place(id).Page : id);

    /// <summary>For generated code: one GET for each field and array element.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public BitfieldCommand CreateReadCommand(RecordId? id = null)
    {
        var start = StartOf(id);
        return new(
            Fields.SelectMany(field =>
                Enumerable.Range(0, field.Count).Select(index => field.Get(index).MovedBy(start))
            )
        );
    }

    /// <summary>The byte at which a record starts in its key.</summary>
    internal int StartOf(RecordId? id) =>
        !IsPacked ? 0
        : id is { } packed ? Place(packed).Start
        : throw new InvalidOperationException(
            $"{Name} is packed, so its offsets depend on the id. Pass the id."
        );

    internal (long Page, int Start) Place(RecordId id)
    {
        if (!id.TryGetInt64(out var number) || number < 0)
        {
            throw NotAPackedId(id);
        }

        var (page, slot) = Math.DivRem(number, RecordsPerKey.GetValueOrDefault());
        return (page, (int)slot * Size);
    }

    private static (long Start, long End)[] FindRuns(FieldLayout[] fields, int size)
    {
        var runs = new List<(long Start, long End)>();
        foreach (var field in fields.OrderBy(field => field.Offset))
        {
            if (field.End > size * 8L || (runs.Count > 0 && field.Offset < runs[^1].End))
            {
                throw new ArgumentException(
                    $"{UserText.Escape(field.ToString())} overlaps another field or lies past the record's {size} bytes."
                );
            }

            if (runs is [.., var last] && last.End == field.Offset)
            {
                runs[^1] = (last.Start, field.End);
            }
            else
            {
                runs.Add((field.Offset, field.End));
            }
        }

        return runs.Count > 0 && fields.DistinctBy(field => field.Name).Count() == fields.Length
            ? [.. runs]
            : throw new ArgumentException(
                "A record needs at least one field, and each needs a name of its own."
            );
    }

    private ArgumentOutOfRangeException NotAPackedId(RecordId id) =>
        new(
            nameof(id),
            $"{UserText.Quote(id.ToString())} is not an id of {Name}: packed records take integers from 0 to {long.MaxValue}."
        );
}
