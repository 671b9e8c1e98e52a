using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A record's storage format: its keys, and the bits of each field. Get it from the generated codec.</summary>
public sealed class RecordLayout
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public RecordLayout(string name, string keyTemplate, int size, int? recordsPerKey, params FieldLayout[] fields)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentNullException.ThrowIfNull(fields);
        Name = name;
        KeyTemplate = keyTemplate;
        Size = size;
        RecordsPerKey = recordsPerKey;
        Fields = [.. fields];
        Pattern = KeyFormat.ParsePattern(keyTemplate, recordsPerKey is null ? KeyPattern.Id : KeyPattern.Page);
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

        Array.ForEach(fields, RuleChecks.Check);
        Runs = FindRuns(fields, size);
        MovingFields = Array.FindAll(fields, field => field.Move is not null);
        JournaledFields = Array.FindAll(fields, field => field.Rules.IsJournaled);
        Revision = Array.Find(fields, field => field.Rules.IsRevision);
        HasBounds = Array.Exists(fields, field => field.IsBounded);
        HasInitialValues = Array.Exists(fields, field => field.Rules.Initial is not (null or 0));
        Rules = RecordRules.None;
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
    /// Fields that an earlier layout had, whose bits may still hold their data. Only a layout read from JSON has any.
    /// </summary>
    internal IReadOnlyList<FieldLayout> Retired { get; init; } = [];

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public RecordRules Rules
    {
        get;
        init
        {
            field = value;
            RuleChecks.Check(this);
            Ids = new(this);
            var life = value.ExpiresAfterSeconds is { } seconds
                ? Expiry.After(TimeSpan.FromSeconds(seconds))
                : Expiry.Never;
            Creation = HasInitialValues || life != Expiry.Never ? new(InitialBytes(), life) : null;
            ExpiryOnWrite = value.SlidingExpiry ? life : Expiry.Keep;
        }
    }

    internal KeyPattern Pattern { get; }

    internal IdRule Ids { get; private init; } = null!;

    internal FieldLayout[] MovingFields { get; }

    internal bool HasMoves => MovingFields.Length > 0;

    internal FieldLayout[] JournaledFields { get; }

    internal bool IsJournaled => JournaledFields.Length > 0;

    internal JournaledValues JournaledValues => field ??= new(JournaledFields);

    internal bool HasBounds { get; }

    internal bool HasInitialValues { get; }

    /// <summary>Null unless the records have a source.</summary>
    internal FieldLayout? Revision { get; }

    /// <summary>Whether a read may take a missing key for zeros.</summary>
    internal bool ReadsMissingAsZeros => !HasInitialValues && Revision is null;

    /// <summary>Whether a write may do so too, and needs nothing but its own bits.</summary>
    internal bool WritesMissingAsZeros => Creation is null && Revision is null;

    /// <summary>Null where a write creates a record as zeros that never expire, or creates none.</summary>
    internal Creation? Creation { get; private init; }

    /// <summary>The expiry of a new record.</summary>
    internal Expiry Life => Creation?.Expiry ?? Expiry.Never;

    internal Expiry ExpiryOnWrite { get; private init; }

    /// <summary>The bits that a write of the whole record sets, with neighbours joined.</summary>
    internal BitRun[] Runs { get; }

    /// <summary>The key that holds a record, without any store's prefix.</summary>
    public string KeyFor(RecordId id) => KeyFor(id, []);

    /// <summary>The same for a template with parts, whose values come in the template's order.</summary>
    public string KeyFor(RecordId id, params ReadOnlySpan<RecordId> parts) =>
        Placement.For(this, prefix: "", parts).Locate(id).Key.Name;

    /// <summary>For generated code: one GET for each field and array element.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public BitfieldCommand CreateReadCommand(RecordId? id = null)
    {
        if (MovingFields is [var moving, ..])
        {
            throw new InvalidOperationException(
                $"{Name}.{moving.Name} is moving, so no single GET is sure to find its value. Read the record's bytes, and decode them."
            );
        }

        var start = StartOf(id);
        return new(
            Fields.SelectMany(field =>
                Enumerable.Range(0, field.Count).Select(index => field.Get(index).MovedBy(start))
            )
        );
    }

    /// <summary>The same record with other fields. It grows to hold them.</summary>
    internal RecordLayout With(
        IEnumerable<FieldLayout> fields,
        IEnumerable<FieldLayout> retired,
        RecordRules? rules = null
    )
    {
        FieldLayout[] all = [.. fields];
        var end = all.SelectMany(field => field.Places).Max(place => place.End);
        return new(Name, KeyTemplate, (int)Math.Max(Size, (end + 7) / 8), RecordsPerKey, all)
        {
            Retired = [.. retired.OrderBy(field => field.Offset)],
            Rules = rules ?? Rules,
        };
    }

    /// <summary>The byte at which a record starts in its key.</summary>
    internal int StartOf(RecordId? id)
    {
        if (RecordsPerKey is null)
        {
            return 0;
        }

        var packed = id
            ?? throw new InvalidOperationException($"{Name} is packed, so its offsets depend on the id. Pass the id.");
        return PackedPlacement.Place(Ids, RecordsPerKey.Value, packed).Index * Size;
    }

    /// <summary>Holds each field of a record to its bounds.</summary>
    internal void ApplyBounds(Span<byte> record)
    {
        foreach (var field in Fields)
        {
            for (var index = 0; field.IsBounded && index < field.Count; index++)
            {
                field.Write(record, index, field.Bound(Name, field.Read(record, index)));
            }
        }
    }

    private byte[] InitialBytes()
    {
        var record = new byte[Size];
        foreach (var field in Fields)
        {
            for (var index = 0; field.Rules.Initial is not null && index < field.Count; index++)
            {
                field.Write(record, index, field.Rules.Initial.Value);
            }
        }

        return record;
    }

    private static BitRun[] FindRuns(FieldLayout[] fields, int size)
    {
        var runs = new List<BitRun>();
        long end = 0;
        foreach (var field in fields.SelectMany(field => field.Places).OrderBy(field => field.Offset))
        {
            if (field.End > size * 8L || field.Offset < end)
            {
                throw new ArgumentException(
                    $"{UserText.Escape(field.ToString())} overlaps another field or lies past the record's {size} bytes."
                );
            }

            end = field.End;
            if (field.Rules.IsRevision)
            {
                continue;
            }

            if (runs is [.., var last] && last.End == field.Offset)
            {
                runs[^1] = last with { End = field.End };
            }
            else
            {
                runs.Add(new(field.Offset, field.End));
            }
        }

        if (runs is [] || fields.DistinctBy(field => field.Name).Count() < fields.Length)
        {
            throw new ArgumentException("A record needs at least one field, and each needs a name of its own.");
        }

        return [.. runs];
    }
}
