namespace Activity;

/// <summary>
/// Made-up users: each joins on some day, visits at a rate of their own, and leaves for good after a while.
/// </summary>
internal sealed class Population
{
    private readonly Random _random = new(2026);
    private readonly (int Joins, int Leaves, double Keenness)[] _users;

    public Population(int users, int days)
    {
        _users = [.. Enumerable.Range(0, users).Select(_ => _random.Next(-60, days)).Select(NewUser)];
        _users[Regular] = (0, days, 0.8);
    }

    /// <summary>A user who stays all year.</summary>
    public static int Regular => 42;

    public List<int> ActiveOn(int day) => [.. Enumerable.Range(0, _users.Length).Where(id => Visits(_users[id], day))];

    private (int, int, double) NewUser(int joins) =>
        (joins, joins - (int)(60 * Math.Log(1 - _random.NextDouble())), _random.NextDouble());

    private bool Visits((int Joins, int Leaves, double Keenness) user, int day) =>
        user.Joins <= day && day <= user.Leaves && _random.NextDouble() < user.Keenness;
}
