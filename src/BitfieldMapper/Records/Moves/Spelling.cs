namespace BitfieldMapper;

/// <summary>
/// How one build writes moving fields in a fingerprint. Up to deploy 1 that is the old place, and
/// from deploy 2 on the new. A retry may find the receipt of either.
/// </summary>
internal sealed class Spelling
{
    // Their number multiplies with each field. A receipt past these still keeps its token used.
    private const int MaxSpellings = 256;

    // An open end of a guard is written as the limit of the member's type, which a move often
    // changes. These are the integer types, with the likeliest first.
    private static readonly ValueRange[] MemberTypes =
    [
        new(0, byte.MaxValue),
        new(sbyte.MinValue, sbyte.MaxValue),
        new(0, ushort.MaxValue),
        new(short.MinValue, short.MaxValue),
        new(0, uint.MaxValue),
        new(int.MinValue, int.MaxValue),
        new(long.MinValue, long.MaxValue),
        new(0, long.MaxValue),
    ];

    private readonly (FieldLayout Field, Place Place, ValueRange? MemberType)[] _fields;

    private Spelling(params (FieldLayout, Place, ValueRange?)[] fields) => _fields = fields;

    /// <summary>This build's spelling, and then those of other stages.</summary>
    public static IEnumerable<Spelling> AllOf(FieldLayout[] fields)
    {
        IEnumerable<Spelling> spellings = [new()];
        foreach (var field in fields)
        {
            spellings = spellings.SelectMany(earlier =>
                WaysOf(field).Select(way => new Spelling([.. earlier._fields, way]))
            );
        }

        return spellings.Take(MaxSpellings);
    }

    /// <summary>Steps in the places where the plan that had this outcome ran them.</summary>
    /// <param name="steps">The steps of one record.</param>
    /// <param name="fields">The moving fields of the whole plan.</param>
    /// <param name="found">That record, as the plan found it.</param>
    /// <param name="firstRun">Says whose receipt a repeat found.</param>
    public static Step[] AsRun(
        ReadOnlySpan<Step> steps,
        FieldLayout[] fields,
        ReadOnlySpan<byte> found,
        FirstRun? firstRun
    )
    {
        var spelling = AllOf(fields).ElementAt(firstRun?.Spelling ?? 0);
        var placed = Array.ConvertAll(steps.ToArray(), step =>
            step with
            {
                Place = spelling.WayOf(step).Place,
            }
        );
        return MovingSteps.Follow(placed, found);
    }

    /// <summary>The step as that build's fingerprint has it.</summary>
    public Step Spell(in Step step)
    {
        var (field, place, memberType) = WayOf(step);
        if (place != Place.Old || !step.Moves)
        {
            return step;
        }

        var spelled = step with { Field = field.OldPlace };
        if (step.Kind != StepKind.Require || step.Value == step.Max || memberType is not { } limits)
        {
            return spelled;
        }

        return spelled with
        {
            Value = step.Value <= field.Type.MinValue ? limits.Min : step.Value,
            Max = step.Max >= field.Type.MaxValue ? limits.Max : step.Max,
        };
    }

    private static IEnumerable<(FieldLayout, Place, ValueRange?)> WaysOf(FieldLayout field)
    {
        var move = field.Move!;
        var memberTypes = field.Meaning.Has(KindTraits.Bounds) ? MemberTypes : [];
        var old = memberTypes
            .Where(type => type.Contains(move.Type.MinValue) && type.Contains(move.Type.MaxValue))
            .Select(type => (field, Place.Old, (ValueRange?)type))
            .Append((field, Place.Old, null));
        return move.HasStarted
            ? old.Prepend((field, Place.New, null))
            : old.Append((field, Place.New, null));
    }

    private (FieldLayout Field, Place Place, ValueRange? MemberType) WayOf(Step step) =>
        Array.Find(_fields, way => way.Field == step.Field);
}
