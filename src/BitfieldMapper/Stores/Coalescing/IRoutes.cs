namespace BitfieldMapper;

/// <summary>Which keys can share a command.</summary>
internal interface IRoutes
{
    /// <summary>False until the server is known to run a script on several keys.</summary>
    bool GathersKeys { get; }

    /// <summary>
    /// Keys with equal routes can share a command. Null for a key that can share none.
    /// </summary>
    string? RouteOf(string key);
}
