using System.Globalization;
using System.Security;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator;

/// <summary>Names and values as C# source.</summary>
internal static class Spelling
{
    // Everything is qualified, because a user's type or namespace may have any name.
    public const string Library = "global::BitfieldMapper.";

    public static string Identifier(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;

    public static string Literal(string text) => SymbolDisplay.FormatLiteral(text, quote: true);

    public static string Literal(long number) => number.ToString(CultureInfo.InvariantCulture);

    /// <summary>A parameter's default value, exact once it is cast to the parameter's type.</summary>
    public static string Constant(object value) =>
        value switch
        {
            decimal number => number.ToString(CultureInfo.InvariantCulture) + "m",
            float number => Constant((double)number),
            double number =>
                $"global::System.BitConverter.Int64BitsToDouble({Literal(BitConverter.DoubleToInt64Bits(number))})",
            DateTime time => $"new global::System.DateTime({Literal(time.Ticks)})",
            _ => SymbolDisplay.FormatPrimitive(value, quoteStrings: true, useHexadecimalNumbers: false)!,
        };

    /// <summary>Text for a documentation comment, on one line.</summary>
    public static string Xml(string text) => SecurityElement.Escape(SymbolDisplay.FormatLiteral(text, quote: false));

    public static string Qualify(this RecordModel record, string type) =>
        record.Namespace is null ? $"global::{type}" : $"global::{record.Namespace}.{type}";

    /// <summary>The field's codec, as seen from outside the codec class.</summary>
    public static string CodecOf(this RecordModel record, FieldModel field) =>
        $"{record.Qualify(record.Codec)}.{field.Codec()}";

    public static string Codec(this FieldModel field) =>
        $"Fields.{Identifier(field.Alias)}{(field.Element is { } element ? $"[{element.Number}]" : "")}";

    /// <summary>An expression for a group's index as a number. It throws where there is no such element.</summary>
    public static string CheckedIndex(this RecordModel record, GroupModel array, string index) =>
        $"{Library}FieldCodecs.CheckIndex({record.NameOf(array.Name)}, {array.Bits.Length}, {array.Index.NumberOf(index)})";

    /// <summary>A member's name for an error, as a literal.</summary>
    public static string NameOf(this RecordModel record, string member) => Literal($"{record.Name}.{member}");

    public static string Pairs(IEnumerable<(string Name, long Value)> names)
    {
        var pairs = names.Select(pair => $"new({Literal(pair.Name)}, {Literal(pair.Value)})");
        return $"new global::System.Collections.Generic.KeyValuePair<string, long>[] {{ {string.Join(", ", pairs)} }}";
    }

    /// <summary>What IntelliSense shows: the type, bits, range and policy.</summary>
    public static string Describe(this MemberModel member)
    {
        var count = member.IsArray ? $"{member.Bits.Length} elements of " : "";
        var each = member.Element is null ? "" : " Each other element has the same.";
        if (member is not FieldModel field)
        {
            return $"<c>{member.Name}</c>: {count}a group in {member.Bits.Place}.{each}";
        }

        var overflow = field.Kind.Has(KindTraits.Refills) ? "" : $", overflow {field.Overflow}";
        var initial = field.Rules.Initial is { } value
            ? FormattableString.Invariant($", initially {field.Kind.ValueOf(value)}")
            : "";
        var zero = field.Kind is TimeKind { IsNullable: true } ? ", zero is null" : "";
        var move = field.Move is { Old: var old } ? $" (moving from {old.Type} in {old.Place})" : "";
        return $"<c>{field.Name}</c>: {count}{field.Bits.Type} in {field.Bits.Place}{move}, {field.Kind.Describe(field)}{zero}{initial}{overflow}.{each}";
    }
}
