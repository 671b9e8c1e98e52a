namespace BitfieldMapper;

/// <summary>Changes a record with any logic.</summary>
public static class ModifyExtensions
{
    private const int MaxAttempts = 200;
    private const int LongestPauseMilliseconds = 50;

    /// <summary>
    /// Reads a record, gives it to a function, and writes the fields that the function changed, unless the record has
    /// changed meanwhile. In that case it pauses for a random moment and tries again.
    /// </summary>
    /// <param name="repository">The records.</param>
    /// <param name="id">The record. A missing one reads as it does in <c>GetAsync</c>.</param>
    /// <param name="modify">
    /// Makes the new record. It may run more than once, so it should have no other effect. If it
    /// changes no field, or throws, nothing is written.
    /// </param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="BitfieldConflictException">Others changed the record during each of 200 attempts.</exception>
    public static async Task<UpdateResult<TRecord>> ModifyAsync<TRecord>(
        this BitfieldRepository<TRecord> repository,
        RecordId id,
        Func<TRecord, TRecord> modify,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(modify);
        var table = repository.Table;
        var codec = repository.Codec;
        var address = table.Locate(id);
        for (var attempt = 1; attempt <= MaxAttempts; attempt++)
        {
            var found = await table.ReadFromPrimaryAsync(address, cancellationToken).ConfigureAwait(false);

            // The function gets a record of its own, which it may change in place.
            var before = codec.Decode(found);
            var change = ChangedFields(
                table,
                address,
                found,
                codec.EncodeUnbounded(before),
                codec.EncodeUnbounded(modify(codec.Decode(found)))
            );
            if (!change.WritesBits)
            {
                return new(before, before, RefusedBy: null);
            }

            var swap = table.Revised(table.UnderRules(change), table.Store.Now) with
            {
                Length = found.Length,
                Expected = found,
            };
            var outcome = await table.RunAsync(address, swap, cancellationToken).ConfigureAwait(false);
            if (outcome.Applied)
            {
                return new(new(before), new(codec, found, swap));
            }

            // Random, so that rivals do not come back together.
            var pause = Random.Shared.Next(1 + Math.Min(attempt * attempt, LongestPauseMilliseconds));
            await Task.Delay(TimeSpan.FromMilliseconds(pause), table.Store.Timers, cancellationToken)
                .ConfigureAwait(false);
        }

        throw new BitfieldConflictException(
            address.Key,
            MaxAttempts,
            "An update does not conflict, and suits a busy record."
        );
    }

    // Leaving the others alone keeps a bound, or a converter that rounds, from altering a field
    // that nobody touched.
    private static Change ChangedFields(
        RecordTable table,
        RecordAddress address,
        byte[] found,
        byte[] before,
        byte[] after
    )
    {
        var sets = new List<Operation>();
        foreach (var field in table.Layout.Fields)
        {
            for (var index = 0; index < field.Count; index++)
            {
                var bits = field.Read(after, index);
                if (bits == field.Read(before, index) || field.Rules.IsRevision)
                {
                    continue;
                }

                bits = field.Bound(table.Layout.Name, bits);
                if (field.Moves(index))
                {
                    sets.AddRange(new MovingValue(field, index).SetsFor(bits, address, found));
                }
                else
                {
                    sets.Add(field.Set(index, bits));
                }
            }
        }

        return new() { Operations = [.. sets] };
    }
}
