using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Decides when passes over the primaries have seen every key that existed throughout.</summary>
/// <remarks>
/// A key escapes a pass by moving from a node that is still to come to one that is done. While its
/// slot keeps its owner, a key moves at most once, so it cannot escape two such passes in a row.
/// Only a node itself shows that it has a slot open, so a cluster always gets the second pass.
/// </remarks>
internal sealed class ScanCoverage
{
    private const int Slots = 16384;
    private const int PassesNeeded = 2;

    private readonly byte[] _quietPasses = new byte[Slots];

    /// <summary>Counts a whole pass between two views, and returns whether the scan is complete.</summary>
    public bool AddPass(ServerView before, ServerView after)
    {
        if (before.Nodes.Length == 0)
        {
            return true;
        }

        var ownersBefore = OwnersOf(before);
        var ownersAfter = OwnersOf(after);
        var gainers = ownersAfter.Where((owner, slot) => owner != ownersBefore[slot]).ToHashSet();

        // Taking a slot raises a node's epoch. Without a slot to show for it, one came and went
        // unseen.
        var epochs = before.Nodes.ToDictionary(node => node.NodeId, EpochOf);
        var hidesMove = Array.Exists(after.Nodes, node =>
            epochs.TryGetValue(node.NodeId, out var epoch) && epoch != EpochOf(node) && !gainers.Contains(node.NodeId)
        );
        for (var slot = 0; slot < Slots; slot++)
        {
            if (_quietPasses[slot] < PassesNeeded)
            {
                var isQuiet = !hidesMove && ownersBefore[slot] == ownersAfter[slot];
                _quietPasses[slot] = (byte)(isQuiet ? _quietPasses[slot] + 1 : 0);
            }
        }

        return !_quietPasses.AsSpan().ContainsAnyExcept((byte)PassesNeeded);
    }

    /// <summary>After a broken pass, the next is not in a row with those before.</summary>
    public void BreakRow() => _quietPasses.AsSpan().Replace((byte)1, (byte)0);

    private static string EpochOf(ClusterNode node) => node.Raw.Split(' ')[6];

    private static string?[] OwnersOf(ServerView view)
    {
        var owners = new string?[Slots];
        foreach (var node in view.Nodes)
        {
            foreach (var range in node.Slots)
            {
                owners.AsSpan(range.From..(range.To + 1)).Fill(node.NodeId);
            }
        }

        return owners;
    }
}
