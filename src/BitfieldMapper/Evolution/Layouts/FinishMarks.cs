namespace BitfieldMapper;

/// <summary>A move, known by the first bits of its two places.</summary>
internal readonly record struct MovedBits(long From, long To)
{
    public static MovedBits Of(FieldLayout moving) => new(moving.OldPlace.Offset, moving.Offset);
}

/// <summary>
/// The proof, on each node of a cluster, that its records have been through the finish of a move.
/// docs/storage-format.md specifies it.
/// </summary>
/// <remarks>
/// The recorded layout is on one node, and another can go back to an earlier state by itself. So a
/// finish leaves a mark in every slot. Those in the layout's slot say which the others must have.
/// </remarks>
internal sealed class FinishMarks(BitfieldStore store, RecordLayout layout, CancellationToken cancellationToken)
{
    // A mark is two offsets and a random number, which tells one finish of a move from the next.
    private const int OffsetBits = 19;
    private const int RandomBits = 24;

    private readonly StoreBackend _primary = store.Backend.Primary;

    // Braces would be a hash tag, and put every mark in one slot.
    private readonly ListSlotKeys _everySlot = new(
        new($"{store.KeyPrefix}bitfield:finished:{KeyText.EncodeName($"{layout.Pattern}")}", layout.Name)
    );

    /// <summary>Leaves marks in the other slots, and returns them. They count once they are confirmed.</summary>
    public async Task<long[]> LeaveAsync(FieldLayout[] moved)
    {
        var marks = Array.ConvertAll(moved, field => NewMark(MovedBits.Of(field)));
        var others = await OtherKeysAsync(isSample: false).ConfigureAwait(false);
        var additions = others.SelectMany(key => marks.Select(mark => new AddMember(key, mark)));
        try
        {
            await Pipeline
                .ForEachAsync(additions, Pipeline.SmallCommands, AddAsync, cancellationToken)
                .ConfigureAwait(false);
            return others is [] ? [] : marks;
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.Forbidden)
        {
            // The finish needs no marks, so it goes on under an ACL that forbids them.
            return [];
        }

        async ValueTask AddAsync(AddMember addition) => await SendAsync(addition).ConfigureAwait(false);
    }

    /// <summary>Makes marks count, in place of those that earlier finishes of the same moves have left.</summary>
    public async Task ConfirmAsync(long[] marks)
    {
        if (marks is [])
        {
            return;
        }

        var home = await HomeKeyAsync().ConfigureAwait(false);
        var earlier = await ReadAsync(home).ConfigureAwait(false);
        foreach (var mark in marks)
        {
            await SendAsync(new AddMember(home, mark)).ConfigureAwait(false);
        }

        await WithdrawAsync(earlier.Where(old => marks.Any(mark => MoveOf(mark) == MoveOf(old)))).ConfigureAwait(false);
    }

    /// <summary>Makes marks no longer count.</summary>
    public async Task WithdrawAsync(IEnumerable<long> marks)
    {
        var home = await HomeKeyAsync().ConfigureAwait(false);
        foreach (var mark in marks)
        {
            await SendAsync(new RemoveMember(home, mark)).ConfigureAwait(false);
        }
    }

    /// <summary>The marks of a recorded layout's finished moves that some node no longer has.</summary>
    /// <param name="recorded">The layout.</param>
    /// <param name="isSample">Whether to ask one slot of each of a node's ranges, and not every slot.</param>
    public async Task<long[]> FindLostAsync(RecordLayout recorded, bool isSample)
    {
        var vacated = recorded.Retired.Where(RecordedMoves.IsVacated).Select(place => place.Offset).ToList();
        if (vacated is [] || await OtherKeysAsync(isSample: true).ConfigureAwait(false) is [])
        {
            return [];
        }

        var confirmed = await ReadAsync(await HomeKeyAsync().ConfigureAwait(false)).ConfigureAwait(false);
        var expected = Array.FindAll(confirmed, mark => vacated.Contains(MoveOf(mark).From));
        if (expected is [])
        {
            return [];
        }

        var others = await OtherKeysAsync(isSample).ConfigureAwait(false);
        var lost = await Pipeline
            .SelectAsync(others, Pipeline.SmallCommands, ReadAsync, cancellationToken)
            .SelectMany(found => expected.Except(found))
            .Distinct()
            .ToArrayAsync(cancellationToken)
            .ConfigureAwait(false);
        return lost is [] || await MayBeEvictedAsync().ConfigureAwait(false) ? [] : lost;
    }

    public static MovedBits MoveOf(long mark) =>
        new(From: mark >> (OffsetBits + RandomBits), To: (mark >> RandomBits) % (1 << OffsetBits));

    /// <summary>The key whose deletion makes every mark no longer count.</summary>
    public async Task<StoreKey> HomeKeyAsync()
    {
        var beside = _everySlot with { Beside = LayoutRegistry.KeyOf(store, layout) };
        return (await SendAsync(beside).ConfigureAwait(false))[0];
    }

    private static long NewMark(MovedBits move) =>
        (move.From << (OffsetBits + RandomBits)) + (move.To << RandomBits) + Random.Shared.Next(1 << RandomBits);

    // Marks are seldom read, so they are the first keys to be evicted. Their loss then proves nothing.
    private async Task<bool> MayBeEvictedAsync()
    {
        var servers = await EvictionCheck.ReadAsync(store, cancellationToken).ConfigureAwait(false);
        return servers.Exists(server => server.TakesAnyKey() && server.EvictedKeys > 0);
    }

    private async Task<StoreKey[]> OtherKeysAsync(bool isSample)
    {
        var home = await HomeKeyAsync().ConfigureAwait(false);
        var keys = await SendAsync(_everySlot with { IsSample = isSample }).ConfigureAwait(false);
        return Array.FindAll(keys, key => key != home);
    }

    private async ValueTask<long[]> ReadAsync(StoreKey key)
    {
        try
        {
            return await SendAsync(new ReadMembers(key)).ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.Forbidden)
        {
            return [];
        }
    }

    private ValueTask<TReply> SendAsync<TReply>(IRequest<TReply> request) =>
        _primary.SendQuietlyAsync(request, cancellationToken);
}
