namespace BitfieldMapper.Generator;

/// <summary>The constructor arguments and the initializer that make a record or a group.</summary>
/// <param name="Arguments">In the order of the constructor's parameters.</param>
/// <param name="Initializers">The stored members that are set after the constructor.</param>
/// <param name="AvoidsNew">
/// Whether <c>new</c> would have to overwrite a required member that is not stored. If so,
/// <paramref name="Arguments"/> has the optional parameters too.
/// </param>
internal sealed record Construction(
    EquatableArray<Assignment> Arguments,
    EquatableArray<Assignment> Initializers,
    bool AvoidsNew
);

/// <summary>
/// A parameter or member, and the index of the stored member that fills it. Without one it gets
/// <see cref="Constant"/>, or else the default of <see cref="TypeName"/>.
/// </summary>
internal sealed record Assignment(string Name, int? Field, string TypeName)
{
    /// <summary>An optional parameter's default value, as source.</summary>
    public string? Constant { get; init; }

    /// <summary>Whether it is an <c>in</c> parameter.</summary>
    public bool IsByReference { get; init; }

    /// <summary>The type that declares a property's init accessor; null if it has none.</summary>
    public string? InitOwner { get; init; }
}
