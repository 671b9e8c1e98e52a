namespace Activity;

/// <summary>Made-up users: each joins on some day, visits at a rate of their own, and leaves for good after a while.</summary>
internal sealed class Population
{
    private readonly Random _random = new(2026);
    private readonly (int Joins, int Leaves, double Keenness)[] _users;

    public Population(int users, int days)
    {
        _users = [.. Enumerable.Range(0, users).Select(_ => _random.Next(-60, days)).Select(joins => (joins, joins - (int)(60 * Math.Log(1 - _random.NextDouble())), _random.NextDouble()))];
        _users[Regular] = (0, days, 0.8);
    }

    /// <summary>A user who stays all year.</summary>
    public static int Regular => 42;

    public List<long> ActiveOn(int day) =>
        [.. _users.Index().Where(user => user.Item.Joins <= day && day <= user.Item.Leaves && _random.NextDouble() < user.Item.Keenness).Select(user => user.Index)];
}
