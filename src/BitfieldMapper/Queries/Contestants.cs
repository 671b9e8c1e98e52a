using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Decides which records are ranked: those that pass the filter, and whose field is not null.</summary>
internal readonly struct Contestants<TRecord>(RecordCodec<TRecord> codec, FieldLayout field, Func<TRecord, bool>? where)
{
    private readonly bool _zeroIsNull = field.Rules.IsNullable;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Include(in RecordPage page, int index, long number) =>
        page.Holds(index)
        && !(_zeroIsNull && number == 0)
        && (where is null || where(codec.Decode(page.RecordIn(index))));
}
