namespace BitfieldMapper.Tests.Ordinary;

public class GroupTests
{
    [Fact]
    public void A_group_s_members_are_ordinary_fields()
    {
        Assert.Equal(
            [
                "Equipment[1].Item (u16, bits 376-391)",
                "Equipment[1].Durability (u8, bits 392-399)",
                "Pet.Durability (u8, bits 488-495)",
            ],
            new[] { 5, 6, 10 }.Select(position => $"{HeroCodec.Layout.Fields[position]}")
        );
        Assert.Contains(
            "Mounts[Hand].Saddle.Item (u16, bits 220-235)",
            StableCodec.Layout.Fields.Select(field => $"{field}")
        );
    }

    [Theory, EveryStore]
    public async Task A_group_is_read_and_written_whole_or_by_its_members(StoreKind kind)
    {
        var heroes = new HeroRepository((await TestStore.OpenAsync(kind)).Store);
        await heroes.Equipment.SetAsync(7, [new(1, 2), new(3, 4), new(5, 6)]);
        await heroes.Equipment[2].SetAsync(7, new(7, 8));
        await heroes.Pet.SetAsync(7, new(9, 10));

        Assert.Equal(3, await heroes.Equipment[1].Durability.IncrementAsync(7, -1));
        Assert.Equal([new(1, 2), new(3, 3), new(7, 8)], await heroes.Equipment.GetAsync(7));
        Assert.Equal((new Slot(7, 8), 9), (await heroes.Equipment[2].GetAsync(7), await heroes.Pet.Item.GetAsync(7)));
        Assert.True(
            await heroes.TryUpdateAsync(7, new HeroUpdate().RequireEquipment(1, new(3, 3)).RequirePet(new(9, 10)))
        );
        var refused = await heroes.UpdateAsync(7, new HeroUpdate().RequireEquipment(1, new(3, 4)));
        Assert.Equal(("Equipment[1].Durability", null), (refused.RefusedBy, refused.RefusedIndex));
    }

    [Theory, EveryStore]
    public async Task A_group_holds_rules_arrays_moves_and_other_groups(StoreKind kind)
    {
        var stables = new StableRepository((await TestStore.OpenAsync(kind)).Store);
        var hand = stables.Mounts[Limb.Hand];
        var update = new StableUpdate()
            .IncrementMountsSpeed(Limb.Hand, -2.04)
            .IncrementMountsArmour(Limb.Hand, Limb.Head, 3)
            .SetMountsSaddle(Limb.Hand, new(4, 5))
            .SetMountsIsTame(Limb.Hand, false)
            .SpendMountsBreath(Limb.Hand, 2)
            .SetMountsLevel(Limb.Hand, 15);

        var mounts = (await stables.UpdateAsync(1, update)).After.Mounts;

        Assert.Equal((1.5, null, default), (mounts[0].Speed, mounts[0].IsTame, mounts[0].Saddle));
        Assert.Equal(
            (-0.5, (byte)3, new Slot(4, 5), (bool?)false),
            (mounts[1].Speed, mounts[1].Armour[0], mounts[1].Saddle, mounts[1].IsTame)
        );
        Assert.Equal((3, 5), (await hand.Armour[Limb.Head].GetAsync(1), await hand.Saddle.Durability.GetAsync(1)));
        Assert.Equal(2, (await hand.Breath.TrySpendAsync(1, 1)).Left);
        Assert.Null(await hand.Level.TryIncrementAsync(1, 1));
        Assert.Contains(await stables.ReadJournalAsync(1).ToListAsync(), change =>
            change is { Field: "Mounts[Hand].Saddle.Item", After: 4 }
        );

        mounts[1].Level = 16;
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => hand.SetAsync(1, mounts[1]));
    }

    [Fact]
    public void A_bad_group_throws_and_adds_no_step()
    {
        var update = new StableUpdate();
        (Action Step, string Message)[] mistakes =
        [
            (
                () => update.SetMounts(Limb.Head, new() { Speed = 1, Armour = [1, 16] }),
                "Stable.Mounts[Head].Armour cannot hold 16"
            ),
            (() => update.SetMounts([new(), null!]), "Stable.Mounts is null"),
            (() => update.SetMounts([new()]), "Stable.Mounts takes exactly 2 elements, but got 1"),
            (() => update.SetMountsSpeed((Limb)2, 1), "Stable.Mounts has no element 2: use 0 to 1"),
            (
                () => HeroCodec.Validate(Heroes.Empty with { Equipment = null! }),
                "Hero.Equipment takes exactly 3 elements, but got null"
            ),
            (
                () => StableCodec.Validate(StableCodec.Decode([]) with { Mounts = [new(), null!] }),
                "Stable.Mounts[Hand] is null"
            ),
            (
                () => _ = new HeroRepository(new InMemoryBitfieldStore()).Equipment[-1],
                "Hero.Equipment has no element -1"
            ),
        ];

        Assert.All(mistakes, mistake =>
            Assert.StartsWith(mistake.Message, Assert.ThrowsAny<ArgumentException>(mistake.Step).Message)
        );
        Assert.True(update.Steps.IsEmpty);
    }

    [Fact]
    public void Every_element_of_an_array_of_groups_shares_one_script()
    {
        Assert.True(new HeroUpdate().SpendEquipmentDurability(1, 1).Compile(now: 0).HasVariableOffsets);
        Assert.False(new HeroUpdate().SpendPetDurability(1).Compile(now: 0).HasVariableOffsets);
    }
}
