using System.Numerics;

namespace BitfieldMapper;

/// <summary>
/// What steps mean on a moving field. Each works in one of the two places, on the premise that the value is there.
/// </summary>
internal static class MovingSteps
{
    /// <summary>The moving fields that some steps name, each once.</summary>
    public static FieldLayout[] FieldsOf(ReadOnlySpan<Step> steps) =>
        [.. steps.ToArray().Where(step => step.Moves).Select(step => step.Field!).Distinct()];

    /// <summary>The steps, of which those in an old place follow a value that has moved.</summary>
    public static Step[] Follow(ReadOnlySpan<Step> steps, ReadOnlySpan<byte> record)
    {
        var following = steps.ToArray();
        foreach (ref var step in following.AsSpan())
        {
            if (step.IsInOldPlace && step.Field!.NewPlace.Read(record, step.Index) != 0)
            {
                step = step with { Place = Place.New };
            }
        }

        return following;
    }

    /// <summary>The same steps on the places themselves, which are ordinary fields.</summary>
    public static Step[] OnPlaces(ReadOnlySpan<Step> steps)
    {
        var placed = new List<Step>(steps.Length);
        foreach (var step in steps)
        {
            if (step.Field?.Move is null)
            {
                placed.Add(step);
            }
            else if (step.IsInOldPlace)
            {
                var limited = UnderOldLimits(step with { Field = step.Field.OldPlace });
                placed.Add(limited);

                // A write creates its record, renews its expiry and gives the journal its note, even where the old
                // place leaves it nothing to do. The premise says that the new place is zero already.
                if (LosesItsWrite(step, limited))
                {
                    placed.Add(new(StepKind.Set, step.Field.NewPlace, step.Index, 0));
                }
            }
            else
            {
                // A set does not depend on the value, so it clears the old place unseen.
                if (step is { Kind: StepKind.Set, Moves: true })
                {
                    placed.Add(new(StepKind.Set, step.Field.OldPlace, step.Index, 0));
                }

                placed.Add(step with { Field = step.Field.NewPlace });
            }
        }

        return [.. placed];
    }

    /// <summary>Only a set in the new place of a started move does not depend on where its value is.</summary>
    public static bool HavePremises(ReadOnlySpan<Step> steps)
    {
        foreach (ref readonly var step in steps)
        {
            if (step.Moves && (step.Kind != StepKind.Set || !step.Field!.Move!.HasStarted))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The checks that each value is where its steps take it to be.</summary>
    public static Check[] PremisesOf(ReadOnlySpan<Step> steps)
    {
        var premises = new List<Check>();
        var seenOffsets = steps.Length > 1 ? new HashSet<long>() : null;
        foreach (var step in steps)
        {
            if (!step.Moves)
            {
                continue;
            }

            var field = step.Field!;
            if (step.IsInOldPlace || !field.Move!.HasStarted)
            {
                Require(field.NewPlace, step.Index, isZero: step.IsInOldPlace);
            }

            if (!step.IsInOldPlace && step.Kind != StepKind.Set)
            {
                Require(field.OldPlace, step.Index, isZero: true);
            }
        }

        return [.. premises];

        void Require(FieldLayout place, int index, bool isZero)
        {
            var offset = place.OffsetOf(index);
            if (seenOffsets?.Add(offset) == false)
            {
                return;
            }

            if (isZero)
            {
                premises.Add(new(place.Type, offset, new(0, 0)));
            }
            else
            {
                premises.AddRange(Check.AnyBitSet(offset, place.Type.Width));
            }
        }
    }

    /// <summary>A step's value has been checked against the new type only.</summary>
    private static Step UnderOldLimits(in Step step)
    {
        var field = step.Field!;
        var nearest = field.Type.Clamp(step.Value);
        var clamped = step with { Value = nearest };
        return step.Kind switch
        {
            _ when nearest == step.Value => step,
            StepKind.Increment or StepKind.Require => step,
            StepKind.RemoveFlags or StepKind.RequireLacks => step,
            _ when field.Clamps => clamped,

            // These change nothing, except that null would give way.
            StepKind.Lower when field.Rules.IsNullable => Guard(step, new(1, long.MaxValue)),
            StepKind.Lower when step.Value > nearest => clamped,
            StepKind.Raise when step.Value < nearest => clamped,
            _ => Guard(step, ValueRange.Empty),
        };
    }

    private static bool LosesItsWrite(in Step asked, in Step limited) =>
        asked.Kind switch
        {
            StepKind.Set or StepKind.Raise or StepKind.Lower or StepKind.AddFlags => limited.Kind == StepKind.Require,
            StepKind.RemoveFlags => asked.Value != 0
                && BitOperations.TrailingZeroCount(asked.Value) >= limited.Field!.Type.Width,
            _ => false,
        };

    private static Step Guard(in Step step, ValueRange range) =>
        new(StepKind.Require, step.Field, step.Index, range.Min, range.Max);
}
