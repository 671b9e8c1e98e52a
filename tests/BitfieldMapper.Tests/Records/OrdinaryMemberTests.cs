namespace BitfieldMapper.Tests.Ordinary;

/// <summary>Scaled and nullable numbers, indexes by enum, elements as fields, and spending.</summary>
public class OrdinaryMemberTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    [Theory, EveryStore]
    public async Task A_purchase_takes_a_price_with_cents_only_if_the_money_is_there(StoreKind kind)
    {
        var heroes = new HeroRepository((await TestStore.OpenAsync(kind)).Store);
        var purchase = new HeroUpdate()
            .SpendBalance(4.99m)
            .IncrementWallet(Currency.Gems, 500)
            .SetEquipment(0, new Slot(12, 100))
            .IncrementEquipmentDurability(0, -1)
            .SetPetItem(3)
            .IncrementPlayTime(TimeSpan.FromMinutes(9));
        await heroes.Balance.SetAsync(7, 4.98m);

        Assert.Equal("Balance", (await heroes.UpdateAsync(7, purchase)).RefusedBy);
        Assert.Equal(4.99m, await heroes.Balance.IncrementAsync(7, 0.01m));
        var result = await heroes.UpdateOnceAsync(7, purchase, "order", Day);

        Assert.Equal(result, await heroes.UpdateOnceAsync(7, purchase, "order", Day));
        Assert.Equal(result, purchase.ApplyTo(result.Before));
        var hero = await heroes.GetAsync(7);
        Assert.Equal((0m, null, 500u), (hero.Balance, hero.GuildId, hero.Wallet[1]));
        Assert.Equal([new(12, 99), default, default], hero.Equipment);
        Assert.Equal((new Slot(3, 0), TimeSpan.FromMinutes(9)), (hero.Pet, hero.PlayTime));
    }

    [Fact]
    public void Each_member_has_the_bits_that_the_format_gives_it()
    {
        var driver = new Driver(-1.5m, 0, 0.005, Currency.Dust, [1, 2, 3], [default, new(0xABCD, 0xEF)]);

        // -1500, 0 as 1, 0.01 as 2, Dust as 3, a spare bit, and the arrays.
        Assert.Equal(
            "FFA240100026010203000000000000ABCDEF000000000000",
            Convert.ToHexString(DriverCodec.Encode(driver))
        );
        Assert.Equal(new byte[24], DriverCodec.Encode(Heroes.NoDriver));
        Assert.Equal(-1, DriverCodec.Decode(DriverCodec.Encode(driver with { Handicap = -1 })).Handicap);
    }

    [Theory]
    [InlineData("0.001", "Hero.Balance keeps 2 decimal places, and 0.001 has more.")]
    [InlineData("-0.01", "Hero.Balance cannot hold -0.01: it holds 0.00 to 10995116277.75.")]
    [InlineData("10995116277.76", "Hero.Balance cannot hold 10995116277.76: it holds")]
    [InlineData("79228162514264337593543950335", "cannot hold 79228162514264337593543950335.00: it holds")]
    public void A_decimal_that_does_not_fit_is_refused_in_its_own_units(string text, string message)
    {
        var value = decimal.Parse(text, System.Globalization.CultureInfo.InvariantCulture);

        Assert.Contains(
            message,
            Assert.Throws<ArgumentOutOfRangeException>(() => new HeroUpdate().SetBalance(value)).Message
        );
    }

    [Fact]
    public void Zeros_past_the_scale_are_no_digits() =>
        Assert.Equal(12.5m, new HeroUpdate().SetBalance(12.50000000000000000000m).ApplyTo(Heroes.Empty).After.Balance);

    [Theory]
    [InlineData(0.124, 0.12)]
    [InlineData(0.125, 0.13)]
    [InlineData(-0.004, 0)]
    [InlineData(2.0 / 3, 0.67)]
    public void A_double_is_rounded_to_the_nearest(double given, double kept) =>
        Assert.Equal(kept, new DriverUpdate().SetLap(given).ApplyTo(Heroes.NoDriver).After.Lap);

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(double.NegativeInfinity)]
    public void What_is_not_finite_is_refused_by_every_step(double value)
    {
        Action[] steps =
        [
            () => new DriverUpdate().SetLap(value),
            () => new DriverUpdate().IncrementLap(value),
            () => new DriverUpdate().SpendLap(value),
            () => new DriverUpdate().RequireLapAtLeast(value),
        ];

        Assert.All(steps, step =>
            Assert.Contains("takes finite numbers", Assert.Throws<ArgumentOutOfRangeException>(step).Message)
        );
    }

    [Fact]
    public void A_float_at_the_limit_of_a_wide_field_stores_again()
    {
        var layout = new RecordLayout("R", "r:{id}", 4, null, new FieldLayout("A", "i32", 0));
        var codec = FieldCodecs.ForFloatingPoint<float>(layout, 0);

        Assert.Equal(int.MaxValue, codec.ToBits(codec.FromBits(int.MaxValue)));
        Assert.Throws<ArgumentOutOfRangeException>(() =>
            codec.ToBits(float.BitIncrement(codec.FromBits(int.MaxValue)))
        );
    }

    [Fact]
    public void A_float_of_six_digits_is_stored_as_it_was_written()
    {
        var field = new FieldLayout("A", "i40", 0) { Rules = new() { Scale = 4 } };
        var codec = FieldCodecs.ForFloatingPoint<float>(new("R", "r:{id}", 5, null, field), 0);
        var random = new Random(4);

        for (var round = 0; round < 10_000; round++)
        {
            var units = random.Next(-999_999, 1_000_000) * (long)Math.Pow(10, random.Next(6));
            Assert.Equal(units, codec.ToBits((float)(units / 1e4)));
        }
    }

    [Fact]
    public void A_negative_spend_throws_and_pays_nobody()
    {
        Action[] spends =
        [
            () => new HeroUpdate().SpendWallet(Currency.Gems, -5),
            () => new HeroUpdate().SpendWallet(Currency.Gems, long.MinValue),
            () => new HeroUpdate().SpendBalance(-0.01m),
            () => new HeroUpdate().SpendPlayTime(TimeSpan.FromTicks(-1)),
            () => new DriverUpdate().SpendLap(-0.0001),
        ];

        Assert.All(spends, spend =>
            Assert.Contains("Spend 0 or more", Assert.Throws<ArgumentOutOfRangeException>(spend).Message)
        );
    }

    [Fact]
    public void An_amount_past_a_long_throws() =>
        Assert.Contains(
            "changes by at most 92233720368547758.07",
            Assert.Throws<ArgumentOutOfRangeException>(() => new HeroUpdate().IncrementBalance(1e17m)).Message
        );

    [Theory, EveryStore]
    public async Task An_overflow_is_told_in_the_member_s_own_units(StoreKind kind)
    {
        var heroes = new HeroRepository((await TestStore.OpenAsync(kind)).Store);

        var error = await Assert.ThrowsAsync<BitfieldOverflowException>(() => heroes.Balance.IncrementAsync(1, -4.99m));

        Assert.Matches(@"^Adding -4\.99 to Balance .* it holds 0\.00 to 10995116277\.75\.", error.Message);
        Assert.False(await heroes.ExistsAsync(1));
    }

    [Theory, EveryStore]
    public async Task An_element_is_a_field_with_the_calls_of_its_kind(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (heroes, stables) = (new HeroRepository(store), new StableRepository(store));
        var day = new DateOnly(2026, 3, 1);

        Assert.Equal(5u, await heroes.Wallet[Currency.Dust].IncrementAsync(1, 5));
        Assert.Equal(9u, await heroes.Wallet[Currency.Gems].RaiseAsync(1, 9));
        Assert.Null(await heroes.Wallet[Currency.Gold].TryIncrementAsync(1, -1));
        Assert.Equal(Boons.Lucky, await stables.Boons[1].AddAsync(1, Boons.Lucky));
        Assert.Equal(day, await stables.Visits[1].RaiseAsync(1, day));
        Assert.Equal(-0.25f, await stables.Odds[1].IncrementAsync(1, -0.25f));
        Assert.False(await stables.Achievements[299].SetAsync(1, true));

        Assert.Equal((9u, 5u), await heroes.GetAsync(1, heroes.Wallet[Currency.Gems], heroes.Wallet[Currency.Dust]));
        var stable = await stables.GetAsync(1);
        Assert.Equal([Boons.None, Boons.Lucky], stable.Boons);
        Assert.Equal((day, -0.25f, 299), (stable.Visits[1], stable.Odds[1], Array.IndexOf(stable.Achievements, true)));
        Assert.Equal("Wallet[Gems] (u32, bits 104-135)", $"{heroes.Wallet[Currency.Gems].Layout}");
        Assert.Contains(
            "Hero.Wallet has no element 8",
            Assert.Throws<ArgumentOutOfRangeException>(() => heroes.Wallet[(Currency)8]).Message
        );
    }

    [Theory, EveryStore]
    public async Task A_batch_takes_amounts_and_elements(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var drivers = new DriverRepository(store);
        var batch = drivers.CreateBatch();
        batch.Increment(drivers.Profit, 5, 1.25m);
        batch.Increment(drivers.Profit, 5, -2);
        batch.Increment(drivers.Lap, 5, 0.5);
        batch.Increment(drivers.Lap, 6, -0.5);
        batch.Increment(drivers.Wins[Currency.Dust], 5, 7);
        batch.Set(drivers.Wins[Currency.Gems], 5, (byte)2);
        batch.Set(drivers.Handicap, 5, 0);
        batch.Increment(drivers.Tyres[1].Item, 5, 300);

        Assert.Equal([3], (await batch.ExecuteAsync()).Refused);
        var driver = await drivers.GetAsync(5);
        Assert.Equal(
            (-0.75m, (double?)0.5, (int?)0, (ushort)300),
            (driver.Profit, driver.Lap, driver.Handicap, driver.Tyres[1].Item)
        );
        Assert.Equal([0, 2, 7], driver.Wins);
        Assert.Null(await drivers.Lap.GetAsync(6));
    }

    [Theory, EveryStore]
    public async Task Queries_rank_and_sum_in_the_members_own_units(StoreKind kind)
    {
        var drivers = new DriverRepository((await TestStore.OpenAsync(kind)).Store);
        (decimal Profit, int? Handicap, double? Lap, byte Wins)[] rows =
        [
            (1.5m, null, 2.25, 1),
            (1.5m, 0, null, 9),
            (1.5m, -3, 0, 4),
            (1.5m, 5, 1.5, 0),
            (-0.001m, -1, null, 0),
        ];
        foreach (var (id, row) in rows.Index())
        {
            await drivers.SetAsync(
                id,
                new(row.Profit, row.Handicap, row.Lap, null, [0, row.Wins, 0], [default, new(row.Wins, 0)])
            );
        }

        Assert.Equal(5.999m, await drivers.Profit.SumAsync());
        Assert.Equal(1, await drivers.Handicap.SumAsync());
        Assert.Equal(3.75, await drivers.Lap.SumAsync());
        Assert.Equal(14, await drivers.Wins[Currency.Gems].SumAsync());
        Assert.Equal([(3, 5), (1, 0), (4, -1), (2, -3)], await drivers.Handicap.TopAsync(9));
        Assert.Equal([(2, 0), (3, 1.5), (0, 2.25)], await drivers.Lap.BottomAsync(9));
        Assert.Equal([(1, 9), (2, 4)], await drivers.Wins[Currency.Gems].TopAsync(2));
        Assert.Equal([(1, 9)], await drivers.Tyres[1].Item.TopAsync(1));
        Assert.Equal(3, (await drivers.Handicap.RankAllAsync()).RankFor(-1));

        // Null is last in either direction, although it is stored among the numbers.
        var rising = await drivers.Profit.TopAsync(4, thenBy: drivers.Handicap);
        var falling = await drivers.Profit.TopAsync(4, thenBy: drivers.Handicap, thenByDescending: true);
        Assert.Equal([2, 1, 3, 0], rising.Select(entry => (long)entry.Id));
        Assert.Equal([3, 1, 2, 0], falling.Select(entry => (long)entry.Id));
    }

    [Theory, EveryStore]
    public async Task A_journal_s_numbers_turn_back_into_values(StoreKind kind)
    {
        var stables = new StableRepository((await TestStore.OpenAsync(kind)).Store);
        await stables.Rent.IncrementAsync(1, 12.5m);
        await stables.ModifyAsync(1, stable => stable with { Rent = null });

        var changes = await stables.ReadJournalAsync(1).ToListAsync();

        Assert.Equal([(1251, 0), (0, 1251)], changes.Select(change => (change.Before, change.After)));
        Assert.Equal([null, 12.5m], changes.Select(change => stables.Rent.FromStored(change.After)));
    }

    [Fact]
    public void A_nullable_number_never_wraps()
    {
        var error = Assert.Throws<ArgumentException>(() => new StableUpdate().IncrementRent(1, Overflow.Wrap));

        Assert.StartsWith("Stable.Rent is nullable, so it cannot wrap.", error.Message);
        Assert.Equal(Overflow.Fail, StableCodec.Layout.Fields.Single(field => field.Name == "Rent").Overflow);
    }
}
