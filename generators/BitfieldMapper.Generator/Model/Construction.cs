namespace BitfieldMapper.Generator;

/// <summary>The constructor arguments and the initializer that make a record.</summary>
internal sealed record Construction(
    EquatableArray<Assignment> Arguments,
    EquatableArray<Assignment> Initializers
);

/// <summary>
/// A parameter or member, and the index of the field that fills it. Without a field it gets the
/// default of <see cref="TypeName"/>.
/// </summary>
internal sealed record Assignment(string Name, int? Field, string TypeName);
