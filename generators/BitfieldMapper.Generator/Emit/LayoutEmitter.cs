using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>The codec's Layout property: the declaration as data.</summary>
internal static class LayoutEmitter
{
    private const string DefaultKind = "Number";

    public static void Write(CodeWriter code, RecordModel record)
    {
        var recordsPerKey = record.RecordsPerKey is { } count ? Literal(count) : "null";
        var header = $"{Literal(record.Name)}, {Literal(record.KeyTemplate)}, Size, recordsPerKey: {recordsPerKey}";

        code.Summary("The storage format.");
        code.Line($"public static {Library}RecordLayout Layout {{ get; }} = new(");
        code.List([header, .. record.Fields.Select(FieldLayout)], end: $"){Initializer(RulesOf(record.Rules))};");
    }

    private static string FieldLayout(FieldModel field)
    {
        var bits = field.Bits;
        string?[] arguments =
        [
            Literal(field.Name),
            Literal(bits.Type),
            Offset(bits),
            $"{Library}Overflow.{field.Overflow}",
            field.Kind.Name == DefaultKind ? null : $"{Library}FieldKind.{field.Kind.Name}",
            bits.Length is { } length ? $"length: {length}" : null,
            field.Kind.LayoutArgument(),
        ];
        var indexNames = field.Index.IsEnum ? $"IndexNames = {Pairs(field.Index.Names)}" : null;
        var initializer = Initializer(RulesOf(field), MoveOf(field), indexNames, Setting("GroupBits", field.GroupBits));
        return $"new {Library}FieldLayout({Join(arguments)}){initializer}";
    }

    private static string Offset(BitSpan bits) =>
        bits.IsIndexed ? Literal($"#{bits.Offset / bits.Width}") : Literal(bits.Offset);

    private static string? MoveOf(FieldModel field)
    {
        if (field.Move is not { Old: var old } move)
        {
            return null;
        }

        var length = old.Length is { } count ? Literal(count) : "null";
        var hasStarted = move.HasStarted ? "true" : "false";
        return $"Move = new {Library}FieldMove({Literal(old.Type)}, {Offset(old)}, length: {length}, hasStarted: {hasStarted})";
    }

    private static string? RulesOf(FieldModel field)
    {
        var rules = field.Rules;
        return RulesSetting(
            "FieldRules",
            Setting("Min", rules.Min),
            Setting("Max", rules.Max),
            Setting("Initial", rules.Initial),
            field.Kind.IsNullable ? "IsNullable = true" : null,
            field.Kind.Scale == 0 ? null : Setting("Scale", field.Kind.Scale),
            Setting("RefillMilliseconds", rules.RefillMilliseconds),
            rules.ResetPeriod is { } period ? $"ResetPeriod = {Library}ResetPeriod.{period}" : null,
            Setting("TimeZone", rules.TimeZone),
            rules.AtHour == 0 ? null : Setting("AtHour", rules.AtHour),
            rules.FirstDay == DayOfWeek.Monday ? null : $"FirstDay = global::System.DayOfWeek.{rules.FirstDay}",
            rules.IsJournaled ? "IsJournaled = true" : null,
            rules.IsRevision ? "IsRevision = true" : null
        );
    }

    private static string? RulesOf(RecordRulesModel rules) =>
        RulesSetting(
            "RecordRules",
            Setting("ExpiresAfterSeconds", rules.ExpiresAfterSeconds),
            rules.SlidingExpiry ? "SlidingExpiry = true" : null,
            Setting("UnloadAfterSeconds", rules.UnloadAfterSeconds),
            Setting("IdType", rules.IdType),
            Setting("MaxId", rules.MaxId)
        );

    private static string? RulesSetting(string type, params string?[] settings)
    {
        var declared = Join(settings);
        return declared.Length == 0 ? null : $"Rules = new {Library}{type} {{ {declared} }}";
    }

    private static string Initializer(params string?[] settings)
    {
        var declared = Join(settings);
        return declared.Length == 0 ? "" : $" {{ {declared} }}";
    }

    private static string? Setting(string name, long? value) =>
        value is null ? null : $"{name} = {Literal(value.Value)}";

    private static string? Setting(string name, string? value) => value is null ? null : $"{name} = {Literal(value)}";

    private static string Join(string?[] items) => string.Join(", ", items.OfType<string>());
}
