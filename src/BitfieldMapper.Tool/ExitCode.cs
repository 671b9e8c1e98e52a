namespace BitfieldMapper.Tool;

internal static class ExitCode
{
    public const int Success = 0;

    /// <summary>
    /// The command ran, and its answer is no: a refused update, a breaking change, a move that
    /// cannot finish, or a server that is not safe.
    /// </summary>
    public const int Finding = 1;

    public const int Error = 2;
}
