using System.Globalization;

namespace BitfieldMapper;

/// <summary>Which ids a layout takes, by its <c>Id</c>, its <c>MaxId</c> and its packing.</summary>
internal sealed class IdRule
{
    private const string GuidType = "guid";
    private const string TextType = "string";

    private static readonly Dictionary<string, (Int128 Min, Int128 Max)> Integers = new()
    {
        ["sbyte"] = (sbyte.MinValue, sbyte.MaxValue),
        ["byte"] = (0, byte.MaxValue),
        ["short"] = (short.MinValue, short.MaxValue),
        ["ushort"] = (0, ushort.MaxValue),
        ["int"] = (int.MinValue, int.MaxValue),
        ["uint"] = (0, uint.MaxValue),
        ["long"] = (long.MinValue, long.MaxValue),
        ["ulong"] = (0, ulong.MaxValue),
    };

    private readonly string _record;
    private readonly bool _takesGuids;
    private readonly bool _takesText;
    private readonly long _min = long.MinValue;
    private readonly long _max = long.MaxValue;

    // Such an id does not fit a long, and so is held as text.
    private readonly bool _takesLargeUnsigned;

    public IdRule(RecordLayout layout)
    {
        _record = layout.Name;
        var type = layout.Rules.IdType;
        var isDense = layout.RecordsPerKey is not null || layout.Rules.MaxId is not null;
        if (Integers.TryGetValue(type ?? "", out var range))
        {
            _min = (long)range.Min;
            _max = BitfieldType.Word.Clamp(range.Max);
        }

        if (isDense)
        {
            _min = 0;
            _max = Math.Min(_max, layout.Rules.MaxId ?? long.MaxValue);
            return;
        }

        _takesText = type is null or TextType;
        _takesGuids = type == GuidType;
        _takesLargeUnsigned = type == "ulong";
    }

    /// <summary>The greatest integer id.</summary>
    public long Max => _max;

    public static bool IsKnown(string type) => type is GuidType or TextType || Integers.ContainsKey(type);

    public bool Takes(RecordId id)
    {
        if (id.TryGetInt64(out var number))
        {
            return _min <= number && number <= _max && !_takesGuids;
        }

        return _takesText || TakesSpelled(id.ToString());
    }

    /// <summary>For ids from a file, where a GUID may be spelled in any way.</summary>
    public RecordId Normalize(RecordId id) => _takesGuids && Guid.TryParse(id.ToString(), out var guid) ? guid : id;

    public ArgumentOutOfRangeException Refusal(RecordId id) =>
        new(nameof(id), $"{UserText.Quote(id.ToString())} is not an id of {_record}: {this}.");

    public override string ToString()
    {
        if (_takesText)
        {
            return RecordId.Rule;
        }

        var max = _takesLargeUnsigned ? ulong.MaxValue : (Int128)_max;
        return _takesGuids
            ? "it takes GUIDs, in lower case with hyphens"
            : FormattableString.Invariant($"it takes integers from {_min} to {max}, in plain digits");
    }

    private bool TakesSpelled(string text)
    {
        if (_takesGuids)
        {
            return Guid.TryParseExact(text, "D", out var guid) && guid.ToString("D") == text;
        }

        return _takesLargeUnsigned
            && ulong.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number)
            && number.ToString(CultureInfo.InvariantCulture) == text;
    }
}
