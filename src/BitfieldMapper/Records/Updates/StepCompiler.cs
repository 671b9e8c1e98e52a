using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// Lowers steps to instructions. What each kind of step means is written here, and only here.
/// </summary>
internal sealed class StepCompiler
{
    // Most updates are built afresh for each call.
    [ThreadStatic]
    private static StepCompiler? _reusable;

    // What runs, and what the guard follows. They differ only for resetting counts.
    private readonly List<Instruction> _instructions = [];
    private readonly List<Instruction> _followed = [];

    // The guard needs instructions on the same bits or on disjoint ones, so these go bit by bit
    // throughout.
    private readonly List<FieldLayout> _bitwise = [];
    private readonly List<FieldLayout> _resetting = [];
    private long _now;
    private bool _keepsBounds;

    /// <summary>
    /// The change that makes some steps to a whole record, all or nothing, under the record's
    /// rules.
    /// </summary>
    /// <param name="layout">The record's layout.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="now">The Unix millisecond, where a step depends on it.</param>
    public static Change Compile(RecordLayout layout, ReadOnlySpan<Step> steps, long now)
    {
        var compiler = Lower(steps, now);
        var writes = compiler.Writes();
        var requires = Presence.Any;
        var expiry = writes.Length > 0 ? layout.ExpiryOnWrite : Expiry.Keep;
        foreach (ref readonly var step in steps)
        {
            if (step.Kind == StepKind.RequireExists)
            {
                requires = Presence.Present;
            }
            else if (step.Kind == StepKind.ExpireAfter)
            {
                expiry = new(ExpiryKind.After, step.Value);
            }
        }

        return new()
        {
            Length = layout.Size,
            Requires = requires,
            Checks = compiler.Checks(),
            Creation = layout.Creation,
            Operations = writes,
            Expiry = expiry,
        };
    }

    /// <summary>
    /// The instructions with their own policies, for a client that makes no checks first.
    /// </summary>
    public static Instruction[] InstructionsOf(ReadOnlySpan<Step> steps) =>
        [.. Lower(steps, now: 0)._instructions];

    /// <summary>
    /// Makes the steps to a record's bytes, and returns what refused the first that is refused. The
    /// later ones are still made.
    /// </summary>
    public static string? Replay(
        ReadOnlySpan<Step> steps,
        Span<byte> record,
        long now,
        bool exists,
        bool keepsBounds = true
    )
    {
        string? refusedBy = null;
        foreach (var step in steps)
        {
            var passes = step.Kind switch
            {
                StepKind.RequireExists => exists,
                StepKind.RequireCount => RangeOf(step)
                    .Contains(step.Field!.ValueAt(step.Field.Read(record, 0), now)),
                _ => Lower([step], now, keepsBounds).Run(record),
            };
            refusedBy ??= passes ? null : step.Subject;
        }

        return refusedBy;
    }

    private static ValueRange RangeOf(in Step step) => new(step.Value, step.Max);

    private static StepCompiler Lower(ReadOnlySpan<Step> steps, long now, bool keepsBounds = true)
    {
        var compiler = _reusable ??= new();
        compiler._instructions.Clear();
        compiler._followed.Clear();
        compiler._bitwise.Clear();
        compiler._resetting.Clear();
        compiler._now = now;
        compiler._keepsBounds = keepsBounds;
        foreach (ref readonly var step in steps)
        {
            var isBitwise =
                step.Kind
                is StepKind.AddFlags
                    or StepKind.RemoveFlags
                    or StepKind.RequireHas
                    or StepKind.RequireLacks;
            if (isBitwise && !compiler._bitwise.Contains(step.Field!))
            {
                compiler._bitwise.Add(step.Field!);
            }
        }

        foreach (ref readonly var step in steps)
        {
            compiler.Add(step);
        }

        return compiler;
    }

    private void Add(in Step step)
    {
        if (step.Field is not { } field)
        {
            return;
        }

        var bits = new FieldInstructions(
            _instructions,
            field.Type,
            field.OffsetOf(step.Index),
            field.IsIndexed
        );
        if (field.Reset is { } reset)
        {
            AddResetting(step, reset, bits);
            return;
        }

        var start = _instructions.Count;
        if (field.Refill is { } refill)
        {
            AddRefilling(step, refill, bits);
        }
        else if (field.Kind == FieldKind.Flags && _bitwise.Contains(field))
        {
            AddBitwise(step, bits);
        }
        else
        {
            AddPlain(step, bits);
        }

        FollowFrom(start);
    }

    private void AddPlain(in Step step, FieldInstructions bits)
    {
        switch (step.Kind)
        {
            case StepKind.Set:
                bits.Set(step.Value);
                break;
            case StepKind.Increment:
                bits.Increment(
                    step.Value,
                    step.Overflow,
                    _keepsBounds ? step.Field!.Bounds : ValueRange.Of(bits.Type)
                );
                break;
            case StepKind.Raise:
                bits.RaiseTo(step.Value);
                break;
            case StepKind.Lower when step.Field!.Rules.IsNullable:
                bits.LowerNullableTo(step.Value);
                break;
            case StepKind.Lower:
                bits.LowerTo(step.Value);
                break;
            default:
                bits.Require(RangeOf(step));
                break;
        }
    }

    private static void AddBitwise(in Step step, FieldInstructions bits)
    {
        const long all = -1;
        switch (step.Kind)
        {
            case StepKind.Set:
                bits.SetBits(all, step.Value);
                break;
            case StepKind.AddFlags or StepKind.RemoveFlags:
                bits.SetBits(step.Value, step.Kind == StepKind.AddFlags ? all : 0);
                break;
            case StepKind.RequireHas or StepKind.RequireLacks:
                bits.RequireBits(step.Value, step.Kind == StepKind.RequireHas ? all : 0);
                break;
            case StepKind.Require when step.Value == step.Max && bits.Type.Holds(step.Value):
                bits.RequireBits(all, step.Value);
                break;
            default:
                // The field can never hold the value.
                (bits with { Type = BitfieldType.Bit }).Require(ValueRange.Empty);
                break;
        }
    }

    private void AddRefilling(in Step step, Refill refill, FieldInstructions fullAt)
    {
        switch (step.Kind)
        {
            case StepKind.Spend:
                // Time spent full earns nothing.
                fullAt.Require(refill.MomentsWith(new(step.Value, long.MaxValue), _now));
                fullAt.RaiseTo(_now);
                fullAt.Saturate(step.Value * refill.Interval);
                break;
            case StepKind.Restore when step.Value < refill.Max:
                // It leaves the clock out, because a slow one would add its lag to the amount.
                fullAt.Saturate(-step.Value * refill.Interval);
                break;
            case StepKind.Restore:
                // Full by every clock. Zero could make a packed record look deleted.
                fullAt.LowerTo(1);
                break;
            case StepKind.RequireCount:
                fullAt.Require(refill.MomentsWith(RangeOf(step), _now));
                break;
            default:
                AddPlain(step, fullAt);
                break;
        }
    }

    // The guard follows the count as it is now, and Checks allows for a period that is over.
    private void AddResetting(in Step step, Reset reset, FieldInstructions whole)
    {
        if (!_resetting.Contains(step.Field!))
        {
            _resetting.Add(step.Field!);
        }

        var count = new FieldInstructions(
            _instructions,
            reset.CountType,
            whole.Offset + Reset.DayBits
        );
        var followed = count with { Into = _followed };
        switch (step.Kind)
        {
            case StepKind.RequireCount:
                followed.Require(RangeOf(step));
                break;
            case StepKind.Set:
                whole.Set(step.Value);
                followed.Set(reset.CountAt(step.Value, _now));
                break;
            default:
                // An earlier period becomes this one with a count of zero, and a later one stays.
                whole.RaiseTo(reset.Join(reset.FirstDayAt(_now), count: 0));
                var start = _instructions.Count;
                count.Increment(step.Value, step.Overflow, step.Field!.Bounds);
                FollowFrom(start);
                break;
        }
    }

    private void FollowFrom(int start)
    {
        for (var i = start; i < _instructions.Count; i++)
        {
            _followed.Add(_instructions[i]);
        }
    }

    private Check[] Checks()
    {
        var checks = Guard.For(CollectionsMarshal.AsSpan(_followed));
        foreach (var field in _resetting)
        {
            checks = AllowForPastPeriod(checks, field);
        }

        return checks;
    }

    /// <summary>In a period that is over, the count is zero whatever its bits say.</summary>
    private Check[] AllowForPastPeriod(Check[] checks, FieldLayout field)
    {
        var countOffset = field.Offset + Reset.DayBits;
        var first = Array.FindIndex(checks, check => check.Offset == countOffset);
        if (first < 0)
        {
            return checks;
        }

        var today = field.Reset!.FirstDayAt(_now);
        var period = checks[first].Range.Contains(0)
            ? new Check(
                Reset.DayType,
                field.Offset,
                today == 0 ? ValueRange.Empty : new(0, today - 1),
                OrNext: true
            )
            : new Check(Reset.DayType, field.Offset, new(today, Reset.DayType.MaxValue));
        return [.. checks.AsSpan(0, first), period, .. checks.AsSpan(first)];
    }

    private Operation[] Writes()
    {
        var instructions = CollectionsMarshal.AsSpan(_instructions);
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
                writes[next++] = instruction.Operation.Unfailing;
            }
        }

        return writes;
    }

    private bool Run(Span<byte> record)
    {
        var passes = true;
        foreach (var instruction in _instructions)
        {
            passes &= instruction.TryExecute(record);
        }

        return passes;
    }
}
