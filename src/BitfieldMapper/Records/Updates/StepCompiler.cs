using System.Diagnostics;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>Lowers steps to instructions. What each kind of step means is written here, and only here.</summary>
internal sealed class StepCompiler
{
    /// <summary>The operation of a spend that replies with the milliseconds until its count is full.</summary>
    public const int TimeUntilFull = 0;

    private const long AllBits = -1;

    // Most updates are built afresh for each call.
    [ThreadStatic]
    private static StepCompiler? _reusable;

    // What runs, and what the checks are built from. They differ only for resetting counts.
    private readonly List<Instruction> _running = [];
    private readonly List<Instruction> _checked = [];

    // Checks need instructions on the same bits or on disjoint ones, so these go bit by bit
    // throughout.
    private readonly HashSet<FieldLayout> _bitwise = [];
    private readonly ResettingFields _resetting = new();
    private long _now;
    private long _firstBit;
    private bool _keepsBounds;
    private bool _namesElement;
    private Presence _requires;
    private Expiry? _expiry;

    /// <summary>The change that makes some steps to a record, all or nothing, under its rules.</summary>
    /// <param name="layout">The record's layout.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="now">The Unix millisecond, where a step depends on it.</param>
    public static Change Compile(RecordLayout layout, ReadOnlySpan<Step> steps, long now)
    {
        var change = Lower(steps, now).ToChange(layout, layout.Size);
        if (change.Requires == Presence.Present && layout.RecordsPerKey is not null)
        {
            // A packed record exists if it is not all zeros.
            change = change with
            {
                Requires = Presence.Any,
                Checks = [.. change.Checks, .. Check.AnyBitSet(0, layout.Size * 8L)],
            };
        }

        return Steps.NameMovingField(steps) ? change.WithPremises(MovingSteps.PremisesOf(steps)) : change;
    }

    /// <summary>The change for a step by itself, in a range of the record that holds its field.</summary>
    public static Change CompileAlone(RecordLayout layout, in Step step, ByteRange range, long now)
    {
        var compiler = Lower([step], now, firstBit: range.Start * 8);
        if (layout.WritesMissingAsZeros && !step.IsJournaled && (IsUndoneByItsFailure(step, now) || FitsNull(step)))
        {
            return new() { Length = range.Length, Operations = compiler.Writes(mayFail: true) };
        }

        return compiler.ToChange(layout, range.Length);
    }

    /// <summary>The step as one subcommand, where it is one and no rule needs more; otherwise null.</summary>
    public static Operation? AsOperation(RecordLayout layout, in Step step) =>
        layout.WritesMissingAsZeros && !step.Moves && !step.IsJournaled ? AsOperation(step) : null;

    /// <summary>The instructions with their own policies, for a client that makes no checks first.</summary>
    public static Instruction[] InstructionsOf(ReadOnlySpan<Step> steps) => [.. Lower(steps, now: 0)._running];

    public static bool WriteBits(ReadOnlySpan<Step> steps) =>
        Lower(steps, now: 0)._running.Exists(instruction => instruction.Operation.Writes);

    /// <summary>
    /// Makes the steps to a record's bytes, and returns what refused the first that is refused. The
    /// later ones are still made.
    /// </summary>
    public static Refuser? Replay(
        ReadOnlySpan<Step> steps,
        Span<byte> record,
        long now,
        bool exists,
        bool keepsBounds = true
    )
    {
        Refuser? refusedBy = null;
        foreach (var step in steps)
        {
            var passes = Lower([step], now, keepsBounds).Run(record, exists);
            refusedBy ??= passes ? null : Refuser.Of(step);
        }

        return refusedBy;
    }

    private static StepCompiler Lower(ReadOnlySpan<Step> steps, long now, bool keepsBounds = true, long firstBit = 0)
    {
        if (Steps.NameMovingField(steps))
        {
            steps = MovingSteps.OnPlaces(steps);
        }

        var compiler = _reusable ??= new();
        compiler._running.Clear();
        compiler._checked.Clear();
        compiler._bitwise.Clear();
        compiler._resetting.Clear();
        compiler._now = now;
        compiler._firstBit = firstBit;
        compiler._keepsBounds = keepsBounds;
        compiler._namesElement = false;
        compiler._requires = Presence.Any;
        compiler._expiry = null;
        foreach (ref readonly var step in steps)
        {
            if (step is { Field.Rules.IsRevision: true, Kind: not StepKind.Require })
            {
                throw new InvalidOperationException($"{step.Field.Name} is a revision, which only the library writes.");
            }

            compiler._namesElement |= step.Field?.IsInArray == true;
            var isOfWholeField = step.Kind is StepKind.Set or StepKind.Require;
            if (!isOfWholeField && step.Field?.Meaning.Has(KindTraits.Flags) == true)
            {
                compiler._bitwise.Add(step.Field);
            }

            if (step.Kind != StepKind.Set && step.Field?.Reset is not null)
            {
                compiler._resetting.Add(step.Field);
            }
        }

        foreach (ref readonly var step in steps)
        {
            compiler.Add(step);
        }

        return compiler;
    }

    private static Operation? AsOperation(in Step step) =>
        step switch
        {
            { Kind: StepKind.Set } => step.Field!.Set(step.Index, step.Value),
            { Kind: StepKind.Increment, Field: { IsBounded: false, IsShifted: false, Reset: null } field } =>
                field.Increment(step.Index, step.Value, step.Overflow),
            _ => null,
        };

    /// <summary>
    /// Whether the step is safe without a check. A spend is: a missing key is full, and if its lift
    /// fails, so does the increment that takes the lift back. That needs a clock past one refill.
    /// </summary>
    private static bool IsUndoneByItsFailure(in Step step, long now) =>
        step.Kind == StepKind.Spend && now > step.Field!.Refill!.Span;

    /// <summary>Whether it adds an amount that null can take. Where it fails, there was no null to turn into zero.</summary>
    private static bool FitsNull(in Step step) =>
        step is { Kind: StepKind.Increment, Value: >= 0, Field: { IsShifted: true, IsBounded: false } field }
        && field.Bounds.Max == field.Type.MaxValue
        && step.Value < field.Type.MaxValue;

    private void Add(in Step step)
    {
        switch (step.Kind)
        {
            case StepKind.Set:
                AddSet(step);
                break;
            case StepKind.Increment:
                AddIncrement(step);
                break;
            case StepKind.Require:
                AddRequire(step);
                break;
            case StepKind.Raise:
                BitsOf(step).RaiseTo(step.Value);
                break;
            case StepKind.Lower when step.Field!.Rules.IsNullable:
                BitsOf(step).LowerNullableTo(step.Value);
                break;
            case StepKind.Lower:
                BitsOf(step).LowerTo(step.Value);
                break;
            case StepKind.AddFlags:
                BitsOf(step).SetBits(mask: step.Value, AllBits);
                break;
            case StepKind.RemoveFlags:
                BitsOf(step).SetBits(mask: step.Value, 0);
                break;
            case StepKind.RequireHas:
                BitsOf(step).RequireBits(mask: step.Value, AllBits);
                break;
            case StepKind.RequireLacks:
                BitsOf(step).RequireBits(mask: step.Value, 0);
                break;
            case StepKind.RequireCount when step.Field!.Refill is { } refill:
                BitsOf(step).Require(refill.MomentsWith(step.Range, _now));
                break;
            case StepKind.RequireCount:
                (CountOf(step) with { Running = null }).Require(step.Range);
                break;
            case StepKind.Spend:
                AddSpend(step);
                break;
            case StepKind.Restore:
                AddRestore(step);
                break;
            case StepKind.RequireExists:
                _requires = Presence.Present;
                break;
            case StepKind.ExpireAfter:
                _expiry = new(ExpiryKind.After, step.Value);
                break;
            case StepKind.ExpireAt when step.Value > _now:
                _expiry = new(ExpiryKind.After, step.Value - _now);
                break;
            case StepKind.ExpireAt:
                BitsOf(step).Require(ValueRange.Empty);
                break;
            default:
                throw new UnreachableException($"The step {step.Kind} has no meaning.");
        }
    }

    private void AddSet(in Step step)
    {
        var bits = BitsOf(step);
        if (_bitwise.Contains(step.Field!))
        {
            bits.SetBits(AllBits, step.Value);
            return;
        }

        if (_resetting.RuleOf(step.Field!) is { } reset)
        {
            // Later steps find the count that the value has now.
            (CountOf(step) with { Running = null }).Set(reset.CountAt(step.Value, _now));
            bits = bits with { Checked = null };
        }

        bits.Add(AsOperation(step)!.Value);
    }

    private void AddIncrement(in Step step)
    {
        var field = step.Field!;
        var bits = BitsOf(step);
        if (AsOperation(step) is { } operation)
        {
            bits.Add(operation);
        }
        else if (field.Reset is { } reset)
        {
            // An earlier period becomes this one with a count of zero, and a later one stays.
            (bits with { Checked = null }).RaiseTo(reset.Join(reset.FirstDayAt(_now), count: 0));
            CountOf(step).Increment(step.Value, step.Overflow, field.Bounds);
        }
        else if (field.IsShifted)
        {
            bits.IncrementNullable(step.Value, step.Overflow, _keepsBounds ? field.Bounds : field.Meaning.Numbers);
        }
        else
        {
            bits.Increment(step.Value, step.Overflow, _keepsBounds ? field.Bounds : ValueRange.Of(field.Type));
        }
    }

    private void AddRequire(in Step step)
    {
        var bits = BitsOf(step);
        if (step.Field!.IsShifted && step.Value < step.Max)
        {
            // As in C#, null is neither less nor greater than a number.
            bits.RequireNonZero(step.Range);
        }
        else if (!_bitwise.Contains(step.Field))
        {
            bits.Require(step.Range);
        }
        else if (step.Value == step.Max && bits.Type.Holds(step.Value))
        {
            bits.RequireBits(AllBits, step.Value);
        }
        else
        {
            // The field can never hold the value.
            (bits with { Type = BitfieldType.Bit }).Require(ValueRange.Empty);
        }
    }

    /// <summary>Puts off the moment at which the count is full. Time spent full earns nothing.</summary>
    private void AddSpend(in Step step)
    {
        var fullAt = BitsOf(step);
        var refill = step.Field!.Refill!;
        var cost = step.Value * refill.Interval;

        // The field now holds the time until the count is full, or zero.
        fullAt.Saturate(-_now);
        if (cost > 0)
        {
            // The lift fits only if the amount is there. It is then taken back, less the cost.
            var lift = fullAt.Type.MaxValue - (refill.Span - cost);
            fullAt.IncrementOrFail(lift);
            fullAt.IncrementOrFail(cost - lift);
        }

        // This always fits, and keeping the policy saves two arguments.
        fullAt.IncrementOrFail(_now);
    }

    private void AddRestore(in Step step)
    {
        var fullAt = BitsOf(step);
        var refill = step.Field!.Refill!;
        if (step.Value < refill.Max)
        {
            // It leaves the clock out, because a slow one would add its lag to the amount.
            fullAt.Saturate(-step.Value * refill.Interval);
        }
        else
        {
            fullAt.LowerTo(RefillingCount.LongSinceFull);
        }
    }

    private FieldInstructions BitsOf(in Step step) =>
        new(
            _running,
            _checked,
            step.Field!.Type,
            step.Field.OffsetOf(step.Index) - _firstBit,
            step.Field.IsIndexed && _firstBit == 0
        );

    /// <summary>The count's bits of a resetting field.</summary>
    private FieldInstructions CountOf(in Step step)
    {
        var field = step.Field!;
        return new(_running, _checked, field.Reset!.CountType, field.Offset - _firstBit + Reset.DayBits);
    }

    private Change ToChange(RecordLayout layout, int length)
    {
        var writes = Writes(mayFail: false);
        return new()
        {
            Length = length,
            Requires = _requires,
            Checks = Checks(),
            Creation = layout.Creation,
            Operations = writes,
            Expiry = _expiry ?? (writes.Length > 0 ? layout.ExpiryOnWrite : Expiry.Keep),

            // In a range of its own, an element has its index in the range's start.
            HasVariableOffsets = (_namesElement && length == layout.Size) || _bitwise.Count > 0,
        };
    }

    private Check[] Checks()
    {
        var checks = CheckBuilder.For(CollectionsMarshal.AsSpan(_checked));
        return _resetting.AllowForPastPeriods(checks, _firstBit, _now);
    }

    private Operation[] Writes(bool mayFail)
    {
        var instructions = CollectionsMarshal.AsSpan(_running);
        var count = 0;
        foreach (ref readonly var instruction in instructions)
        {
            count += instruction.Operation.Writes ? 1 : 0;
        }

        var writes = new Operation[count];
        var next = 0;
        foreach (ref readonly var instruction in instructions)
        {
            if (instruction.Operation.Writes)
            {
                writes[next++] = mayFail ? instruction.Operation : instruction.Operation.Unfailing;
            }
        }

        return writes;
    }

    private bool Run(Span<byte> record, bool exists)
    {
        var passes = exists || _requires == Presence.Any;
        if (!_resetting.IsEmpty)
        {
            // A guard on a resetting count is in the checks alone.
            passes &= Check.AllPass(Checks(), record);
        }

        foreach (var instruction in _running)
        {
            passes &= instruction.TryExecute(record);
        }

        return passes;
    }
}
