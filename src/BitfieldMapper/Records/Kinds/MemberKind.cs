using System.Text.Json;

namespace BitfieldMapper;

/// <summary>
/// All that differs by <see cref="FieldKind"/>, for one field. Other code asks this, and never compares kinds.
/// </summary>
internal abstract class MemberKind(FieldLayout layout)
{
    /// <summary>Shared by the kinds that store the number as it is.</summary>
    protected const string PlainNumber = "a plain number";

    public abstract KindTraits Traits { get; }

    /// <summary>The first version of the layout format that has this kind.</summary>
    public abstract int FormatVersion { get; }

    /// <summary>Such as "a date". A change of kind that alters these words is breaking.</summary>
    public abstract string StoredAs { get; }

    /// <summary>What the field can hold, for the tool.</summary>
    public abstract string Holds { get; }

    /// <summary>What <see cref="Parse"/> takes, for an error.</summary>
    public abstract string Takes { get; }

    /// <summary>What that error calls the field.</summary>
    public virtual string Subject => layout.Name;

    /// <summary>What ends the field's heading in CSV.</summary>
    public virtual string HeadingMark => "";

    /// <summary>The stored numbers that are values.</summary>
    public virtual ValueRange Numbers => ValueRange.Of(layout.Type);

    protected FieldLayout Field => layout;

    protected string Bounds => $"{layout.InUnits(layout.Bounds.Min)} to {layout.InUnits(layout.Bounds.Max)}";

    public bool Has(KindTraits trait) => (Traits & trait) != 0;

    /// <summary>The kind as a scale or a null makes it. One that can have neither stays as it is.</summary>
    public virtual MemberKind Under(FieldRules rules) => this;

    /// <summary>A stored number's text in an export; null where the number is written.</summary>
    /// <remarks>
    /// An import trims text, and takes empty text for null. Where this gives null, CSV reads those
    /// digits as the stored number, so no other value may be spelled with them.
    /// </remarks>
    public abstract string? Spell(long bits);

    /// <summary>The number that a text spells, even if it does not fit; null for none.</summary>
    public abstract Int128? Parse(string text);

    /// <summary>A stored number, or an amount to add, from its digits; null for other text.</summary>
    public virtual Int128? ParseNumber(string text) => NumberText.Integer(text);

    /// <summary>A stored number, or the present value of a count, for the tool.</summary>
    public abstract string Show(long number);

    /// <summary>A stored number as it stands at a Unix millisecond, for the tool.</summary>
    public virtual string ShowAt(long bits, long now) => Show(bits);

    /// <summary>A sentence on how to mend a text that <see cref="Parse"/> refused.</summary>
    public virtual string? AdviceOn(string text) => null;

    /// <summary>Why the field's width or rules do not suit this kind; null if they do.</summary>
    public virtual string? Problem() => null;

    /// <summary>A number that does not fit, and then what would.</summary>
    public virtual string DescribeMisfit(Int128 number) => $"{layout.InUnits(number)}: {layout.DescribeBounds()}";

    public virtual void WriteJson(Utf8JsonWriter json, long bits)
    {
        if (Spell(bits) is { } text)
        {
            json.WriteStringValue(text);
        }
        else
        {
            json.WriteNumberValue(bits);
        }
    }
}
