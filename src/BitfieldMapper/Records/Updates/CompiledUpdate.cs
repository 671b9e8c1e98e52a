using System.Security.Cryptography;
using System.Text;

namespace BitfieldMapper;

/// <summary>An update's steps at one moment, in the form that stores run. Immutable.</summary>
internal sealed class CompiledUpdate
{
    private readonly RecordLayout _layout;

    public CompiledUpdate(RecordLayout layout, Step[] steps)
    {
        _layout = layout;
        Steps = steps;
        Guard = Guard.For(steps);
        var operations = Array.ConvertAll(steps, step => step.Operation);
        Writes = Array.TrueForAll(operations, operation => operation.Writes)
            ? operations
            : Array.FindAll(operations, operation => operation.Writes);
    }

    public Step[] Steps { get; }

    public Operation[] Writes { get; }

    /// <summary>Null where nothing can refuse the update.</summary>
    public Guard? Guard { get; }

    public Change At(long start) => new(new(start, _layout.Size), Writes, Guard);

    /// <summary>
    /// A digest of the steps, as docs/storage-format.md specifies it. Field names are no part of
    /// it, so a rename keeps it.
    /// </summary>
    public byte[] Fingerprint()
    {
        return SHA256.HashData(Encoding.ASCII.GetBytes(string.Join('\n', Steps.Select(Line))))[
            ..16
        ];

        static string Line(Step step)
        {
            var text = CommandText.Format([step.Operation.InBits]);
            return step.Operation.Writes
                ? text
                : FormattableString.Invariant($"{text} {step.Required.Min} {step.Required.Max}");
        }
    }

    /// <summary>
    /// Works out what the update does to the record's bytes, which it uses as scratch space.
    /// </summary>
    public UpdateResult<TRecord> Replay<TRecord>(RecordCodec<TRecord> codec, Span<byte> bytes)
    {
        var before = codec.Decode(bytes);
        foreach (ref readonly var step in Steps.AsSpan())
        {
            if (!step.TryExecute(bytes))
            {
                return new(before, before, FieldAt(step.Operation.Offset));
            }
        }

        return new(before, codec.Decode(bytes), RefusedBy: null);
    }

    private string FieldAt(long offset) =>
        _layout.Fields.First(field => field.Offset <= offset && offset < field.End).Name;
}
