using System.Text;

namespace BitfieldMapper.Tests;

/// <summary>Which builds the layout check lets start, and when.</summary>
public class MoveOrderTests
{
    private static readonly RecordLayout[] Stages =
    [
        Miner0Codec.Layout,
        Miner1Codec.Layout,
        Miner2Codec.Layout,
        Miner3Codec.Layout,
    ];

    [Theory]
    [InlineData("0", "01", "MovingTo first")]
    [InlineData("01", "012", "MovedFrom first")]
    [InlineData("010", "012", "MovedFrom first")]
    [InlineData("012", "12", "until FinishMovesAsync has run")]
    [InlineData("0121", "12", "Deploy the build with MovingTo")]
    [InlineData("012F", "23", "is too old")]
    [InlineData("012F", "23", "has moved to Gold (u40, bits 40-79), so this build is too old")]
    [InlineData("0121F", "23", "is too old")]
    [InlineData("012F32", "23", "is too old")]
    [InlineData("2", "12", "until FinishMovesAsync has run")]
    [InlineData("3", "23", "is too old")]
    public async Task Only_neighbouring_stages_start(string history, string allowed, string advice)
    {
        var refusals = new List<string>();
        for (var stage = 0; stage < Stages.Length; stage++)
        {
            var store = new InMemoryBitfieldStore();
            foreach (var step in history)
            {
                await (
                    step == 'F'
                        ? new Miner2Repository(store).FinishMovesAsync()
                        : store.EnsureLayoutAsync(Stages[step - '0'])
                );
            }

            var error = await Record.ExceptionAsync(() => store.EnsureLayoutAsync(Stages[stage]));
            Assert.Equal((stage, allowed.Contains($"{stage}")), (stage, error is null));
            refusals.AddRange(error is null ? [] : [Assert.IsType<BitfieldLayoutException>(error).Message]);
        }

        Assert.Contains(refusals, message => message.Contains(advice));
        Assert.DoesNotContain(refusals, message =>
            history.EndsWith('2') && history != "2" && message.Contains("delete")
        );
    }

    [Fact]
    public async Task A_move_that_grows_an_array_keeps_its_new_place_from_deploy_1_on()
    {
        var store = new InMemoryBitfieldStore();
        await store.EnsureLayoutAsync(Layout(Growing("u16", 64)));

        await RefusedAsync(store, "differs from its move", Growing("u24", 64));
        await RefusedAsync(store, "differs from its move", Growing("u16", 400));

        static FieldLayout Growing(string type, int offset) =>
            new("Items", type, offset, length: 8) { Move = new("u8", 0, 4, hasStarted: false) };
    }

    [Theory]
    [InlineData(4, 6)]
    [InlineData(4, 9)]
    [InlineData(3, 8)]
    [InlineData(5, 8)]
    public async Task A_started_move_keeps_the_lengths_of_both_its_places(int oldLength, int newLength)
    {
        var store = new InMemoryBitfieldStore();
        await store.EnsureLayoutAsync(Layout(Started(4, 8)));

        await RefusedAsync(store, "differs from its move", Started(oldLength, newLength));

        static FieldLayout Started(int from, int to) =>
            new("Items", "u16", 64, length: to) { Move = new("u8", 0, from, hasStarted: true) };
    }

    [Fact]
    public void Layout_files_may_go_one_stage_forward_or_back()
    {
        var files = Array.ConvertAll(Stages, layout => Layouts.FromJson(layout.ToJson()));
        foreach (var (from, before) in files.Index())
        {
            foreach (var (to, after) in Stages.Index())
            {
                var changes = Layouts.Compare(before, after).Where(change => change.Field is not null).ToList();
                Assert.Equal(
                    (from, to, Math.Abs(from - to) > 1),
                    (from, to, changes.Exists(change => change.IsBreaking))
                );
                Assert.Equal(from == to, changes is []);
            }
        }
    }

    [Theory]
    [EveryStore]
    public async Task Until_deploy_2_the_recorded_layout_is_one_that_release_1_1_accepts(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await store.EnsureLayoutAsync(Stages[1]);

        var json = await StoredJsonAsync(store);
        var stored = Layouts.FromJson(json);
        Assert.Contains("\"formatVersion\": 1", json);
        Assert.Equal(Stages[0].Fields.Select(field => $"{field}"), stored.Fields.Select(field => $"{field}"));
        Assert.Equal(
            ["new place of the field at bit 0", "new place of the field at bit 24"],
            stored.Retired.Select(field => field.Name)
        );

        await store.EnsureLayoutAsync(Stages[2]);
        Assert.Contains("\"formatVersion\": 3", await StoredJsonAsync(store));
    }

    [Fact]
    public async Task No_field_may_take_either_place_of_a_move()
    {
        var store = new InMemoryBitfieldStore();
        await store.EnsureLayoutAsync(Layout(new("Gold", "u8", 0), new("Old", "u8", 8)));
        await store.EnsureLayoutAsync(Layout(new FieldLayout("Gold", "u8", 0)));
        await RefusedAsync(store, "reuses the retired bits of Old", Gold("u16", 8, hasStarted: false));

        await store.EnsureLayoutAsync(Layout(Gold("u16", 16, hasStarted: false)));
        await RefusedAsync(store, "reuses the bits of Gold", new("Gold", "u8", 0), new("New", "u8", 24));

        // Until deploy 2 the plan may change.
        await store.EnsureLayoutAsync(Layout(Gold("u32", 16, hasStarted: false)));
        await RefusedAsync(store, "differs from its move", Gold("u16", 16, hasStarted: true));
        await store.EnsureLayoutAsync(Layout(Gold("u32", 16, hasStarted: true)));
        await RefusedAsync(store, "differs from its move", Gold("u16", 16, hasStarted: false));

        await new MoveFinish(store, Layout(Gold("u32", 16, hasStarted: true)), null, default).RunAsync();
        await RefusedAsync(store, "retired bits of Gold before its move", new("Gold", "u32", 16), new("New", "u8", 0));
    }

    [Fact]
    public async Task A_move_outlasts_a_rename_and_a_removal_and_can_be_followed_by_another()
    {
        var store = new InMemoryBitfieldStore();
        var other = new FieldLayout("Other", "u8", 8);
        var second = new FieldLayout("Gold", "u32", 32) { Move = new("u16", 16, null, hasStarted: false) };
        await store.EnsureLayoutAsync(Layout(Gold("u16", 16, hasStarted: false), other));
        await store.EnsureLayoutAsync(Layout(new("Coins", "u8", 0), other));
        await store.EnsureLayoutAsync(Layout(Gold("u16", 16, hasStarted: true), other));
        await store.EnsureLayoutAsync(Layout(other));
        await RefusedAsync(store, "FinishMovesAsync", new("Gold", "u16", 16), other);
        await store.EnsureLayoutAsync(Layout(Gold("u16", 16, hasStarted: true), other));
        await RefusedAsync(store, "FinishMovesAsync", second, other);

        await new MoveFinish(store, Layout(Gold("u16", 16, hasStarted: true), other), null, default).RunAsync();
        await store.EnsureLayoutAsync(Layout(second, other));
        await store.EnsureLayoutAsync(Layout(Gold("u16", 16, hasStarted: true), other));
        await new MoveFinish(store, Layout(Gold("u16", 16, hasStarted: true), other), null, default).RunAsync();
        await store.EnsureLayoutAsync(Layout(second.WithMove(new("u16", 16, null, hasStarted: true)), other));
    }

    [Theory]
    [InlineData(200, 300)]
    [InlineData(300, 200)]
    public async Task Builds_whose_last_array_differs_in_length_start_in_any_order(int first, int second)
    {
        var store = new InMemoryBitfieldStore();
        foreach (var length in new[] { first, second, first, second })
        {
            await store.EnsureLayoutAsync(Layout(Items(length)));
        }

        Assert.Equal(first, Layouts.FromJson(await StoredJsonAsync(store)).Fields[0].Length);
        Assert.Equal(300, (await LayoutRegistry.FindAsync(store, Layout(Items(1)), default))!.Fields[0].Length);
        await RefusedAsync(store, "reuses the bits of Items", Items(200), new("New", "u8", 250));
        await RefusedAsync(
            store,
            "Length 300",
            new FieldLayout("Items", "u2", 400, length: 200) { Move = new("u1", 0, 200, hasStarted: false) }
        );
    }

    [Fact]
    public void An_array_may_not_grow_into_bits_that_were_used()
    {
        var change = Layouts.Compare(Layout(Items(200), new("Next", "u8", 299)), Layout(Items(300)))[0];
        Assert.Equal(
            new(true, "Items", "Items (u1[300], bits 0-299) reuses the bits of Next (u8, bits 299-306)."),
            change
        );
    }

    [Fact]
    public void A_new_fields_initial_value_is_said_not_to_reach_existing_records()
    {
        var level = new FieldLayout("Level", "u8", 400) { Rules = new() { Initial = 1 } };
        Assert.Equal(
            [
                new(
                    false,
                    "Level",
                    "Level (u8, bits 400-407) was added. It is zero in existing records: only a new record starts with the Initial 1."
                ),
            ],
            Layouts.Compare(Layout(Items(8)), Layout(Items(8), level))
        );
    }

    [Theory]
    [InlineData("\"deploy\": 1", "\"deploy\": 3", "deploy 1 or 2")]
    [InlineData("\"fromType\": \"u16\"", "\"fromType\": \"i16\"", "every value of its old type")]
    [InlineData("\"fromOffset\": 0", "\"fromOffset\": 8", "overlaps")]
    [InlineData("\"fromLength\": 2", "\"fromLength\": 4", "every element")]
    [InlineData("\"formatVersion\": 3", "\"formatVersion\": 2", "moves")]
    public void A_layout_file_with_an_impossible_move_is_refused(string text, string mistake, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<FormatException>(() => Layouts.FromJson(Stages[1].ToJson().Replace(text, mistake))).Message
        );

    private static RecordLayout Layout(params FieldLayout[] fields) => new("Miner", "miner:{id}", 100, null, fields);

    private static FieldLayout Items(int length) => new("Items", "u1", 0, length: length);

    private static FieldLayout Gold(string type, int offset, bool hasStarted) =>
        new("Gold", type, offset) { Move = new("u8", 0, length: null, hasStarted) };

    private static async Task<string> StoredJsonAsync(BitfieldStore store) =>
        Encoding.UTF8.GetString((await store.ReadAsync("bitfield:layout:miner:*"))!);

    private static async Task RefusedAsync(BitfieldStore store, string cause, params FieldLayout[] fields)
    {
        var error = await Assert.ThrowsAsync<BitfieldLayoutException>(() => store.EnsureLayoutAsync(Layout(fields)));
        Assert.Contains(cause, error.Message);
    }
}
