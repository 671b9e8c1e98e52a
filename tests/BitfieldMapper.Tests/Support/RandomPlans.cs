namespace BitfieldMapper.Tests;

/// <summary>Plans of every kind, on keys in every state.</summary>
internal static class RandomPlans
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    /// <summary>Targets whose keys have no names yet.</summary>
    public static Target[] Targets(Random random) =>
        [
            .. Enumerable
                .Range(0, random.Pick(1, 1, 2, 3))
                .Select(_ => MaybeUnreplied(random, MaybeAudited(random, RandomTarget(random)))),
        ];

    /// <summary>Gives the targets the keys <c>name:0</c> and on, filled alike in each store.</summary>
    public static async Task<Plan> PlaceAsync(
        Random random,
        Target[] targets,
        string name,
        params BitfieldStore[] stores
    )
    {
        var plan = new Plan([
            .. targets.Select(
                (target, i) =>
                    Named(
                        AtOtherIndexes(random, target),
                        $"{name}:{i}",
                        journal: $"{name[..name.LastIndexOf(':')]}:journal"
                    )
            ),
        ]);
        await FillAsync(random, plan, stores);
        foreach (var (i, target) in plan.Targets.Index().Where(pair => pair.Item.Change.Expected is not null))
        {
            // What is there, or that with one bit changed.
            var expected = (await stores[0].Backend.ReadAsync(target.Key, target.Range, default))!;
            expected[random.Next(expected.Length)] ^= random.Pick<byte>(0, 0, 1, 128);
            plan.Targets[i] = target with { Change = target.Change with { Expected = expected } };
        }

        return plan;
    }

    /// <summary>Where offsets are values, each field becomes another element of an array that holds it.</summary>
    private static Target AtOtherIndexes(Random random, Target target)
    {
        var change = target.Change;
        if (!change.HasVariableOffsets)
        {
            return target;
        }

        // The elements are few, so that they often share a byte or are the same.
        var bits = 8 * (change.Length > 0 ? change.Length : change.Creation?.Bytes.Length ?? 20);
        var moved = new Dictionary<(BitfieldType, long), long>();
        var values = change.Audit?.Values.Select(value => value with { Places = [.. value.Places.Select(Move)] });
        return target with
        {
            Change = change with
            {
                Checks = [.. change.Checks.Select(check => check with { Offset = Other(check.Type, check.Offset) })],
                Operations = [.. change.Operations.Select(Move)],
                Audit = change.Audit is { } audit ? audit with { Values = [.. values!] } : null,
            },
        };

        Operation Move(Operation operation) =>
            new(
                operation.Kind,
                operation.Type,
                Other(operation.Type, operation.Offset),
                operation.Value,
                operation.Overflow
            );

        long Other(BitfieldType type, long offset)
        {
            var first = offset % type.Width;
            var last = (int)((bits - first) / type.Width) - 1;
            var index = Math.Clamp(random.Pick(0, 1, 2, last - 1, last), 0, last);
            moved.TryAdd((type, offset), first + ((long)index * type.Width));
            return moved[(type, offset)];
        }
    }

    /// <summary>Only the bytes found show that a premise has failed.</summary>
    private static Target MaybeUnreplied(Random random, Target target) =>
        target.Change is { Bytes: null, Deletes: false, PremiseCount: 0 } && random.Next(4) == 0
            ? target with
            {
                Change = target.Change with { Length = 0 },
            }
            : target;

    /// <summary>Runs of zeros at the start, in the middle and at the end.</summary>
    private static byte[] InitialBytes(Random random, int length)
    {
        var bytes = random.Bytes(length);
        for (var runs = random.Next(4); runs > 0; runs--)
        {
            var start = random.Pick(0, random.Next(length));
            bytes.AsSpan(start, Math.Min(random.Next(length), length - start)).Clear();
        }

        return bytes;
    }

    private static Target Named(Target target, string key, string journal)
    {
        var audit = target.Change.Audit is { } unnamed
            ? new Audit(journal, JournalRow.Subject("R", "*", key, note: null), unnamed.Values)
            : null;
        return new(target.Key with { Name = key }, target.Start, target.Change with { Audit = audit });
    }

    /// <summary>Its values are fields that the change writes, or any others, in one place or two.</summary>
    private static Target MaybeAudited(Random random, Target target)
    {
        var change = target.Change;
        if (change.Length == 0 || !(change.WritesBits || change.Deletes) || random.Next(3) > 0)
        {
            return target;
        }

        var values = Enumerable
            .Range(0, random.Next(1, 3))
            .Select(i => new AuditedValue(
                JournalRow.Label("F", i),
                random.Next(6) == 0 ? [Place(), Place()] : [Place()]
            ));
        return target with { Change = change with { Audit = new("", [], [.. values]) } };

        Operation Place()
        {
            if (change.Operations is not [] && random.Next(4) > 0)
            {
                var write = random.Pick(change.Operations);
                return Operation.Get(write.Type, write.Offset);
            }

            var type = random.Type();
            return Operation.Get(type, random.Next((change.Length * 8) - type.Width + 1));
        }
    }

    private static Target RandomTarget(Random random)
    {
        var length = random.Next(10, 20) + random.Pick(0, 0, 0, 0, 130, 300);
        var isPage = random.Next(4) == 0;
        var key = new StoreKey("", FullLength: isPage ? length + 45 : 0);
        var expiry = random.Pick(Expiry.Keep, Expiry.Keep, Expiry.Keep, Expiry.Never, Expiry.After(Hour));
        if (random.Next(10) == 0)
        {
            var replaces = !isPage && random.Next(2) == 0;
            var swap = new Change
            {
                Length = length,
                Expected = random.Bytes(length),
                Bytes = random.Bytes(replaces ? random.Next(1, 30) : length),
                ReplacesValue = replaces,
                Expiry = replaces ? Expiry.Keep : expiry,
            };
            return new(key, replaces ? 0 : random.Pick(0, 5), swap);
        }

        if (random.Next(10) == 0)
        {
            return new(
                key,
                random.Pick(0, 5),
                new()
                {
                    Bytes = random.Bytes(length),
                    Operations = random.Next(3) == 0 ? [Operation.Set("u5", length * 8, 21)] : [],
                    Expiry = expiry,
                }
            );
        }

        if (random.Next(25) == 0)
        {
            var initial = random.Next(2) == 0 ? new Creation(InitialBytes(random, length), Expiry.Never) : null;
            return new(
                new(""),
                0,
                new()
                {
                    Length = length,
                    Requires = Presence.Present,
                    Creation = initial,
                    Deletes = true,
                }
            );
        }

        var fields = Enumerable
            .Range(0, random.Next(1, 4))
            .Select(_ =>
                random.Next(8) == 0
                    ? random.Type()
                    : new BitfieldType(signed: random.Next(2) == 0, random.Pick(1, 2, 3, 4, 7, 8, 12, 16, 32, 33, 40))
            )
            .Select(type => (Type: type, Offset: random.Next(length * 8 - type.Width + 1) & random.Pick(~0, ~7)))
            .ToArray();
        var checkCount = random.Next(3);
        var creates = !isPage && random.Next(3) == 0;
        var change = new Change
        {
            Length = length,
            Requires = random.Next(8) == 0 ? (Presence)random.Next(3) : Presence.Any,
            Checks =
            [
                .. Enumerable
                    .Range(0, checkCount)
                    .Select(i => RandomCheck(random.Pick(fields), orNext: i < checkCount - 1 && random.Next(2) == 0)),
            ],
            Operations = [.. Enumerable.Range(0, random.Next(4)).Select(_ => RandomWrite(random.Pick(fields)))],
            Creation = creates
                ? new(InitialBytes(random, length), random.Pick(Expiry.Never, Expiry.After(2 * Hour)))
                : null,
            Expiry = expiry,
            HasVariableOffsets = random.Next(3) == 0,
        };
        var mayHavePremise = change.Checks is [{ OrNext: false }, ..];
        change = change with { PremiseCount = mayHavePremise ? random.Next(2) : 0 };
        if (!isPage && random.Next(5) == 0)
        {
            // As a write of a record with a source is, though with any amounts.
            var wide = new BitfieldType(signed: false, random.Pick(63, 63, 50));
            var offset = random.Next((length * 8) - wide.Width + 1) & random.Pick(~0, ~7);
            var raise = Operation.Increment(wide, offset, random.Value(wide), Overflow.Saturate);
            Operation[] operations = [.. change.Operations, raise, raise with { Value = random.Value(wide) }];
            return new(
                key,
                0,
                change with
                {
                    Requires = Presence.Loaded,
                    Creation = null,
                    Operations = operations,
                    Expiry = Expiry.Never,
                }
            );
        }

        return new(key, creates ? 0 : random.Pick(0, 5), change);

        Check RandomCheck((BitfieldType Type, int Offset) field, bool orNext)
        {
            var bound = random.Fitting(field.Type);
            var range = random.Pick(
                new(bound, field.Type.MaxValue),
                new(field.Type.MinValue, bound),
                new(bound, bound),
                ValueRange.Empty,
                ValueRange.Of(field.Type)
            );
            return new(field.Type, field.Offset, range, orNext);
        }

        Operation RandomWrite((BitfieldType Type, int Offset) field) =>
            random.Next(4) == 0
                ? Operation.Set(field.Type, field.Offset, random.Fitting(field.Type))
                : Operation.Increment(field.Type, field.Offset, random.Value(field.Type), random.Policy());
    }

    /// <summary>Keys are missing, empty, short or whole, and their bits crowd around the edges.</summary>
    private static async Task FillAsync(Random random, Plan plan, params BitfieldStore[] stores)
    {
        foreach (var target in plan.Targets.Where(_ => random.Next(5) > 0))
        {
            var length =
                target.Key.FullLength > 0 ? target.Key.FullLength : random.Pick(0, 7, target.Change.Length, 30, 330);
            var bytes = Enumerable
                .Range(0, length)
                .Select(_ => random.Pick<byte>(0, 0, 255, 255, 128, (byte)random.Next(256)))
                .ToArray();
            var expires = random.Next(3) == 0;
            var expiry = expires ? Expiry.After(3 * Hour) : Expiry.Never;
            foreach (var backend in stores.Select(store => store.Backend))
            {
                await backend.SendAsync(new WriteKey(target.Key, bytes), default);
                await backend.SendAsync(new ExpireKey(target.Key, expiry, OnlyString: false), default);
            }
        }
    }
}
