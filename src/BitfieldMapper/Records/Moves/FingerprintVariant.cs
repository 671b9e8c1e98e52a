namespace BitfieldMapper;

/// <summary>
/// How one build writes moving fields in a fingerprint. Up to deploy 1 that is the old place, and
/// from deploy 2 on the new. A retry may find the receipt of either.
/// </summary>
internal sealed class FingerprintVariant
{
    // Enough for both places of ten fields. A receipt past these still keeps its token used.
    private const int MaxCombinations = 1024;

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

    private readonly Way[] _ways;

    private FingerprintVariant(params Way[] ways) => _ways = ways;

    /// <summary>This build's variant, and then those of other stages.</summary>
    public static IEnumerable<FingerprintVariant> AllOf(FieldLayout[] fields) =>
        Combine(fields, field => WaysOf(field).Take(2)).Concat(Combine(fields, WaysOf));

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
        var variant = AllOf(fields).ElementAt(firstRun?.Variant ?? 0);
        var placed = Array.ConvertAll(steps.ToArray(), step => step with { Place = variant.WayOf(step).Place });
        return MovingSteps.Follow(placed, found);
    }

    /// <summary>The step as that build's fingerprint has it.</summary>
    public Step Rewrite(in Step step)
    {
        var (field, place, memberType) = WayOf(step);
        if (place != Place.Old || !step.Moves)
        {
            return step;
        }

        var rewritten = step with { Field = field.OldPlace };
        if (step.Kind != StepKind.Require || step.Value == step.Max || memberType is not { } limits)
        {
            return rewritten;
        }

        return rewritten with
        {
            Value = step.Value <= field.Type.MinValue ? limits.Min : step.Value,
            Max = step.Max >= field.Type.MaxValue ? limits.Max : step.Max,
        };
    }

    private static IEnumerable<FingerprintVariant> Combine(
        FieldLayout[] fields,
        Func<FieldLayout, IEnumerable<Way>> waysOf
    )
    {
        IEnumerable<FingerprintVariant> variants = [new()];
        foreach (var field in fields)
        {
            variants = variants.SelectMany(earlier =>
                waysOf(field).Select(way => new FingerprintVariant([.. earlier._ways, way]))
            );
        }

        return variants.Take(MaxCombinations);
    }

    /// <summary>This build's way, that of the other deploy, and then today's other ways.</summary>
    private static Way[] WaysOf(FieldLayout field)
    {
        var move = field.Move!;
        var memberTypes = field.Meaning.Has(KindTraits.Bounds) ? MemberTypes : [];
        Way[] old =
        [
            .. memberTypes
                .Where(type => type.Contains(move.Type.MinValue) && type.Contains(move.Type.MaxValue))
                .Select(type => new Way(field, Place.Old, type)),
            new(field, Place.Old, MemberType: null),
        ];
        var next = new Way(field, Place.New, MemberType: null);
        return move.HasStarted ? [next, .. old] : [old[0], next, .. old[1..]];
    }

    private Way WayOf(Step step) => Array.Find(_ways, way => way.Field == step.Field);

    private readonly record struct Way(FieldLayout Field, Place Place, ValueRange? MemberType);
}
