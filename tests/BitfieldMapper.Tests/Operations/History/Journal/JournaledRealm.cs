namespace BitfieldMapper.Tests;

/// <summary>The journaled records of one cluster slot. They are few, so that calls collide.</summary>
internal sealed class JournaledRealm(BitfieldStore store, int number)
{
    public const int Count = 3;
    public const int Records = 10;

    private readonly string _name = $"realm{number}";

    /// <summary>A key in each realm's slot.</summary>
    public static string[] Anchors => [.. Enumerable.Range(0, Count).Select(realm => $"{{realm{realm}}}:anchor")];

    public BitfieldStore Store => store;

    public StrongboxRepository Boxes => new(store, _name);

    public BoothRepository Booths => new(store, _name);

    public JournaledValue Debt(int id) => OfBox(id, nameof(Strongbox.Debt));

    public JournaledValue Gems(int id) => OfBox(id, nameof(Strongbox.Gems));

    public JournaledValue Item(int id, int index) => OfBox(id, nameof(Strongbox.Items), index);

    public JournaledValue Coins(int id) => new($"booths:{{{_name}}}:*", id, nameof(Booth.Coins));

    public async Task ReadAsync(Dictionary<JournaledValue, (long Initial, long Stored)> values)
    {
        for (var id = 0; id < Records; id++)
        {
            var box = await Boxes.GetAsync(id);
            values[Debt(id)] = (-5, box.Debt);
            values[Gems(id)] = (500, box.Gems);
            values[Coins(id)] = (0, await Booths.Coins.GetAsync(id));
            foreach (var (index, count) in box.Items.Index())
            {
                values[Item(id, index)] = (0, count);
            }
        }
    }

    private JournaledValue OfBox(int id, string field, int? index = null) =>
        new($"strongbox:{{{_name}}}:*", id, field, index);
}
