using System.Collections.Concurrent;

namespace BitfieldMapper.Tests.Model;

/// <summary>What the generator would write for a design. A record is each member's stored numbers.</summary>
internal sealed class Build : KeyedRepository<long[][], long[][]?>
{
    private readonly ConcurrentDictionary<object, object> _kept = [];
    private readonly RecordCodec<long[][]> _codec;

    private Build(BitfieldStore store, Design design, RecordCodec<long[][]> codec)
        : base(store, codec, found => found)
    {
        _codec = codec;
        Design = design;
    }

    public Design Design { get; }

    public static Build Open(BitfieldStore store, Design design)
    {
        var template = design.Name + (design.IsPacked ? ":{{{page}}}" : ":{{{id}}}");
        var fields = Array.ConvertAll(design.Members, Declare);
        if (design.Revision is { } revision)
        {
            fields =
            [
                .. fields,
                new("Revision", revision.Type, revision.Offset) { Rules = new() { IsRevision = true } },
            ];
        }

        var layout = new RecordLayout(design.Name, template, design.Size, design.RecordsPerKey, fields)
        {
            Rules = new()
            {
                ExpiresAfterSeconds = design.Life * (long)Design.Age.TotalSeconds,
                SlidingExpiry = design.Slides,
                UnloadAfterSeconds = design.HasSource ? (long)Design.Age.TotalSeconds : null,
            },
        };
        Build? build = null;
        build = new(
            store.WithKeyPrefix(design.Prefix),
            design,
            new(layout, record => build!.Encode(record), bytes => build!.Decode(bytes.ToArray()))
        );
        return build;
    }

    /// <summary>Fields and updates remember what they have compiled, so each is made once, as in a game.</summary>
    public T Keep<T>(object key, Func<T> make)
        where T : class => (T)_kept.GetOrAdd(key, _ => make());

    public Update UpdateOf(Step[] steps, string? note) => Keep((steps, note), () => new Update(this, steps, note));

    private static FieldLayout Declare(Member member) =>
        new(member.Name, member.Place.Type, member.Place.Offset, member.Policy, member.Kind, member.Length)
        {
            Rules = member.Rules,
            Move = member.Old is { } old ? new(old.Type, old.Offset, member.OldLength, member.HasStarted) : null,
        };

    private byte[] Encode(long[][] record)
    {
        var bytes = new byte[Design.Size];
        Array.ForEach(Design.Members, member => member.Encode(this, record[Design.PositionOf(member)], bytes));
        return bytes;
    }

    private long[][] Decode(byte[] bytes) => Array.ConvertAll(Design.Members, member => member.Decode(this, bytes));

    public sealed class Update : RecordUpdate<long[][]>
    {
        public Update(Build build, Step[] steps, string? note)
            : base(build._codec)
        {
            foreach (var step in steps)
            {
                if (step.Member is { } member)
                {
                    member.Append(build, this, step);
                }
                else if (step.Verb == Verb.ExpireAfter)
                {
                    UpdateSteps.ExpireAfter(this, step.Value * Design.Age);
                }
                else
                {
                    UpdateSteps.RequireExists(this);
                }
            }

            if (note is not null)
            {
                UpdateSteps.WithNote(this, note);
            }
        }

        public void Add<T>(FieldCodec<T> codec, Step step)
        {
            var (verb, member, index, value, max) = step;
            Action add = (verb, codec) switch
            {
                (Verb.Set, _) => () => AddSet(codec, index, Value()),
                (Verb.Increment, _) => () => AddIncrement(codec, index, value, step.Policy),
                (Verb.Raise, _) => () => UpdateSteps.Raise(this, codec, index, Value()),
                (Verb.Lower, _) => () => UpdateSteps.Lower(this, codec, index, Value()),
                (Verb.Add or Verb.Remove, _) => () =>
                    UpdateSteps.WriteFlags(this, codec, index, Value(), verb == Verb.Add),
                (Verb.Spend, FieldCodec<RefillingCount> count) => () => UpdateSteps.Spend(this, count, value),
                (Verb.Spend, _) => () => UpdateSteps.Spend(this, codec, index, value),
                (Verb.Restore, FieldCodec<RefillingCount> count) => () => UpdateSteps.Restore(this, count, value),
                (Verb.Require, _) when member!.IsCount => () =>
                    UpdateSteps.RequireCount(this, codec, value, max!.Value),
                (Verb.Require, _) => () => AddGuard(codec, index, Value(), codec.FromBits(max!.Value)),
                _ => () => UpdateSteps.RequireFlags(this, codec, index, Value(), verb == Verb.RequireHas),
            };
            add();

            T Value() => codec.FromBits(value);
        }
    }
}
