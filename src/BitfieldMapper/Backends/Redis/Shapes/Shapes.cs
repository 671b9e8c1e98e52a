using System.Collections.Concurrent;

namespace BitfieldMapper;

/// <summary>
/// The scripts made for small plans. A shape is all of a plan but its keys and values: which bits it checks and writes,
/// and how. Its script does what plan.lua would, without interpreting anything.
/// </summary>
/// <remarks>docs/architecture.md has the measurements for which they are worth their code.</remarks>
internal sealed class Shapes
{
    /// <summary>Redis keeps every script that it has seen. Later shapes run in plan.lua.</summary>
    public const int MaxScripts = 256;

    // These keep a script within Lua's 200 variables and 250 registers, and its strings short. An
    // operation takes up to four variables and three more registers. A check weighs as much as
    // three, and an audited value as much as two.
    private const int MaxTargets = 4;
    private const int MaxWeight = 26;
    private const int MaxBytes = 1024;

    private const int NameCapacity = 1 + (MaxTargets * 5) + (MaxWeight * 2);

    private readonly ConcurrentDictionary<string, Shape?>.AlternateLookup<ReadOnlySpan<char>> _scripts =
        new ConcurrentDictionary<string, Shape?>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    // The hashes of shapes that have come once. Those that never come again use up no script.
    private readonly int[] _seenOnce = new int[1024];
    private readonly Lock _adding = new();
    private int _count;

    /// <summary>Null where the plan must run in plan.lua.</summary>
    public Shape? Find(in Plan plan)
    {
        if (!IsSmall(plan))
        {
            return null;
        }

        Span<char> buffer = stackalloc char[NameCapacity];
        var name = buffer[..WriteName(plan, buffer)];
        if (_scripts.TryGetValue(name, out var script) || _count == MaxScripts)
        {
            return script;
        }

        var hash = string.GetHashCode(name);
        if (Interlocked.Exchange(ref _seenOnce[(uint)hash % _seenOnce.Length], hash) != hash)
        {
            return null;
        }

        lock (_adding)
        {
            if (!_scripts.TryGetValue(name, out script) && _count < MaxScripts)
            {
                script = Shape.Of(plan);
                _scripts[name] = script;
                _count++;
            }

            return script;
        }
    }

    private static bool IsSmall(in Plan plan)
    {
        var weight = 0;
        foreach (ref readonly var target in plan.Targets.AsSpan())
        {
            var change = target.Change;
            weight += (3 * change.Checks.Length) + change.Operations.Length;
            weight += 2 * (change.Audit?.Values.Length ?? 0);
            if (
                change.Expected is not null
                || (change.Audit is { } audit && audit.Journal != plan.Journal)
                || change.Expiry.Kind == ExpiryKind.At
                || !(IsOverwrite(target) || IsArithmetic(change))
            )
            {
                return false;
            }
        }

        return weight <= MaxWeight
            && plan.Targets.Length <= MaxTargets
            && (plan.Targets.Length == 1 || !Array.Exists(plan.Targets, target => target.Change.Length == 0));
    }

    private static bool IsOverwrite(in Target target) =>
        target
            is {
                Key.FullLength: 0,
                Change: { Length: 0, Bytes.Length: <= MaxBytes, Operations: [], DependsOnPresence: false }
            };

    private static bool IsArithmetic(Change change)
    {
        foreach (ref readonly var operation in change.Operations.AsSpan())
        {
            if (
                operation.EndByte > change.Length
                || operation is { Kind: OperationKind.Set, Overflow: not Overflow.Wrap }
            )
            {
                return false;
            }
        }

        return change is { Length: > 0 and <= MaxBytes, Bytes: null } && change.Writes == change.WritesBits;
    }

    /// <summary>
    /// Writes text that two plans share exactly where one script serves both, and returns its length.
    /// </summary>
    private static int WriteName(in Plan plan, Span<char> name)
    {
        var at = 0;
        name[at++] = plan.Receipt switch
        {
            null => 'N',
            { KeepsOutcome: false } => 'A',
            { Time: null } => 'S',
            _ => 'L',
        };
        foreach (ref readonly var target in plan.Targets.AsSpan())
        {
            var change = target.Change;
            var creation = change.Creation is null ? 0 : 1 + (int)change.Creation.Expiry.Kind;
            name[at++] = (char)(
                (int)change.Requires
                | ((int)change.Expiry.Kind << 2)
                | (creation << 4)
                | (ShapeTarget.StartsKey(target) ? 128 : 0)
                | ((change.Audit?.Values.Length ?? 0) << 8)
            );
            name[at++] = (char)(change.Bytes is null ? change.Length : MaxBytes + 1 + change.Bytes.Length);
            name[at++] = (char)target.Key.FullLength;
            name[at++] = (char)(target.Key.FullLength >> 16);
            name[at++] = (char)(change.Checks.Length | (change.PremiseCount << 4) | (change.Operations.Length << 8));
            foreach (ref readonly var check in change.Checks.AsSpan())
            {
                name[at++] = (char)check.Offset;
                name[at++] = (char)(
                    check.Type.Code | (check.HasMin ? 256 : 0) | (check.HasMax ? 512 : 0) | (check.OrNext ? 1024 : 0)
                );
            }

            foreach (ref readonly var operation in change.Operations.AsSpan())
            {
                name[at++] = (char)operation.Offset;
                name[at++] = (char)(operation.Type.Code | ((int)operation.Kind << 8) | ((int)operation.Overflow << 10));
            }

            foreach (var value in change.Audit?.Values ?? [])
            {
                foreach (var place in value.Places)
                {
                    name[at++] = (char)place.Offset;
                    name[at++] = (char)(place.Type.Code | (value.Places.Length << 8));
                }
            }
        }

        return at;
    }
}
