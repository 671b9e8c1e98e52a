namespace BitfieldMapper;

/// <summary>Ends the moves that <see cref="MovedFromAttribute"/> declares.</summary>
public static class MoveExtensions
{
    /// <summary>
    /// Moves every value that is still in its old place, and records that the next deploy may drop
    /// <see cref="MovedFromAttribute"/>. Returns how many records it moved. Call it once no process of deploy 1 is
    /// left. The game goes on meanwhile, and a run that was cut off is safe to repeat.
    /// </summary>
    /// <remarks>If the key template has parts, it covers all their values.</remarks>
    /// <param name="repository">The records.</param>
    /// <param name="progress">Gets the number of records reached so far.</param>
    /// <param name="cancellationToken">Stops the finish.</param>
    /// <exception cref="InvalidOperationException">This build is deploy 1.</exception>
    /// <exception cref="BitfieldLayoutException">
    /// Deploy 1 was left out, or a process of it started during the finish.
    /// </exception>
    /// <exception cref="BitfieldMigrationException">
    /// Some records have a value in both places. They stay as they are, the others are moved, and
    /// the move is not finished.
    /// </exception>
    public static async Task<long> FinishMovesAsync(
        this BitfieldRepository repository,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        var finish = new MoveFinish(repository.Store, repository.Layout, progress, cancellationToken);
        await repository.EnsureLayoutAsync(cancellationToken).ConfigureAwait(false);
        return await finish.RunAsync().ConfigureAwait(false);
    }
}
