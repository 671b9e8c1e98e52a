using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>Writes an update's methods, under names that leave users' own methods their calls.</summary>
internal sealed class StepWriter(CodeWriter code, RecordModel record, ExtensionWriter extensions)
{
    public const string Steps = Library + "UpdateSteps.";

    // Users' extension methods are only searched for names that start with one of these.
    private static readonly string[] YieldingVerbs =
    [
        "Increment",
        "Raise",
        "Lower",
        "Add",
        "Remove",
        "Require",
        "Spend",
        "Restore",
        "Expire",
        "WithNote",
    ];

    private readonly HashSet<string> _ownSteps = [.. record.OwnStepNames, record.Update];
    private readonly HashSet<string> _firstSteps =
    [
        .. record.Members.SelectMany(AliasesIn).SelectMany(GeneratedNames.StepsFor),
    ];

    private string Update => record.Qualify(record.Update);

    private string Receiver => $"this {Library}RecordUpdate<{record.TypeName}> update";

    public static bool StartsAsStepDoes(string name) =>
        Array.Exists(YieldingVerbs, verb => name.StartsWith(verb, StringComparison.Ordinal));

    /// <summary>Steps that came after release 1.0 yield to whatever already had their name.</summary>
    public string FreeName(string name)
    {
        if (!StartsAsStepDoes(name))
        {
            throw new InvalidOperationException($"{name} needs its verb in {nameof(YieldingVerbs)}.");
        }

        while (_ownSteps.Contains(name) || _firstSteps.Contains(name))
        {
            name += "Step";
        }

        return name;
    }

    /// <summary>The same for a name that release 1.0 has kept free for this very step.</summary>
    public string FreeOfOwnSteps(string name) => _ownSteps.Contains(name) ? FreeName(name) : name;

    public void Method(string summary, string accessibility, string signature, params string[] statements)
    {
        code.Summary(summary);
        code.Block($"{accessibility} {record.Update} {signature}", () =>
        {
            foreach (var statement in statements)
            {
                code.Line($"{statement};");
            }

            code.Line("return this;");
        });
    }

    /// <summary>
    /// A step that released programs may have written for themselves, in a project that the generator cannot see. A
    /// member would take their calls. An extension of the base class loses to theirs.
    /// </summary>
    public void Extension(string summary, string accessibility, string name, string parameters, string call) =>
        extensions.Add(() =>
        {
            code.Summary(summary);
            code.Block($"{accessibility} static {Update} {name}({Receiver}, {parameters})", () =>
            {
                code.Line($"{call};");
                code.Line($"return ({Update})update;");
            });
        });

    /// <summary>A step that cannot work, as a compile error that says why.</summary>
    public void Refusal(string accessibility, string name, string why) =>
        extensions.Add(() =>
        {
            code.Summary(Xml(why));
            code.Line($"[global::System.Obsolete({Literal(why)}, error: true)]");
            code.Line(
                "[global::System.ComponentModel.EditorBrowsable(global::System.ComponentModel.EditorBrowsableState.Never)]"
            );
            code.Line(
                $"{accessibility} static {Update} {name}({Receiver}, params object?[] arguments) => throw new global::System.NotSupportedException();"
            );
        });

    private static IEnumerable<string> AliasesIn(MemberModel member) =>
        member is GroupModel group ? group.Members.SelectMany(AliasesIn).Append(group.Alias) : [member.Alias];
}
