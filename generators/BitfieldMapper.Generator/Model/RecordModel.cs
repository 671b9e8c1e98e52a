namespace BitfieldMapper.Generator;

/// <summary>
/// All that the emitters need to know of a valid record. It holds no symbol or location, so an
/// equal model skips the output.
/// </summary>
/// <param name="Namespace">Null for the global namespace.</param>
/// <param name="Name">What the generated names start with.</param>
/// <param name="TypeName">The record's fully qualified name.</param>
/// <param name="IsValueType">Whether the record is a struct.</param>
/// <param name="Accessibility">That of the codec and the update.</param>
/// <param name="RepositoryAccessibility">That of the repository, which a user's partial declaration may narrow.</param>
/// <param name="KeyTemplate">The template as declared.</param>
/// <param name="Size">The bytes that one record takes.</param>
/// <param name="RecordsPerKey">Null where each record has its own key.</param>
/// <param name="Members">In the order of declaration, inherited ones first.</param>
/// <param name="Construction">How to make a record from its members.</param>
/// <param name="Rules">What its attribute declares about expiry and ids.</param>
internal sealed record RecordModel(
    string? Namespace,
    string Name,
    string TypeName,
    bool IsValueType,
    string Accessibility,
    string RepositoryAccessibility,
    string KeyTemplate,
    int Size,
    int? RecordsPerKey,
    EquatableArray<MemberModel> Members,
    Construction Construction,
    RecordRulesModel Rules
)
{
    /// <summary>Every field, with the members of groups in their place.</summary>
    public EquatableArray<FieldModel> Fields { get; } = new(Members.SelectMany(member => member.Flatten()));

    /// <summary>
    /// The warnings that the record's own obsolete or experimental members would raise in generated code.
    /// </summary>
    public EquatableArray<string> SilencedWarnings { get; init; } = new([]);

    /// <summary>The project's extern aliases, which the names of types may start with.</summary>
    public EquatableArray<string> ExternAliases { get; init; } = new([]);

    /// <summary>The template's placeholders apart from the id or page, in order.</summary>
    public EquatableArray<string> KeyParts { get; init; } = new([]);

    public OwnIdModel? OwnId { get; init; }

    /// <summary>The names of the project's own extension methods on the update.</summary>
    public EquatableArray<string> OwnStepNames { get; init; } = new([]);

    /// <summary>The names that an overload for <see cref="OwnId"/> may not take.</summary>
    public EquatableArray<string> TakenRepositoryNames { get; init; } = new([]);

    /// <summary>Whether the user has a partial declaration of the repository.</summary>
    public bool HasOwnRepositoryPart { get; init; }

    public bool HasBounds => Fields.Any(stored => stored.Rules.IsBounded);

    public bool HasMoves => Fields.Any(stored => stored.Move is not null);

    public bool IsJournaled => Fields.Any(stored => stored.Rules.IsJournaled);

    public bool HasSource => Rules.UnloadAfterSeconds is not null;

    public string FullName => Namespace is null ? Name : $"{Namespace}.{Name}";

    public string Codec => Name + "Codec";

    public string Update => Name + "Update";

    public string Repository => Name + "Repository";
}
