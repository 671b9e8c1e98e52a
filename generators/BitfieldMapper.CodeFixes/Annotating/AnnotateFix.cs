using System.Collections.Immutable;
using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace BitfieldMapper.CodeFixes;

/// <summary>Gives every member of a record or a group the type and the offset that it lacks.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class AnnotateFix : CodeFixProvider
{
    private const string Title = "Give the members their bits";

    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } =
    [Rules.MemberNotStored.Id, Rules.MissingOffset.Id];

    /// <inheritdoc/>
    public override FixAllProvider GetFixAllProvider() => new FixAll();

    /// <inheritdoc/>
    public override Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var project = context.Document.Project;
        if (OwnersOf(context.Diagnostics) is { Count: > 0 } owners)
        {
            var action = CodeAction.Create(Title, token => AnnotateAsync(project, owners, token), Title);
            context.RegisterCodeFix(action, context.Diagnostics);
        }

        return Task.CompletedTask;
    }

    private static HashSet<string?> OwnersOf(IEnumerable<Diagnostic> diagnostics) =>
        [
            .. diagnostics
                .Select(diagnostic => diagnostic.Properties.GetValueOrDefault(Problem.FixProperty))
                .OfType<string>(),
        ];

    private static async Task<Solution> AnnotateAsync(
        Project project,
        HashSet<string?> owners,
        CancellationToken cancellationToken
    )
    {
        var compilation = await project.GetCompilationAsync(cancellationToken).ConfigureAwait(false);
        var annotator = new Annotator(compilation!, project.Solution, Owners.In(compilation!, cancellationToken));
        var edits = annotator.Annotate(owner => owners.Contains(owner.Id));
        return await TextEdit.ApplyAsync(edits, project.Solution, cancellationToken).ConfigureAwait(false);
    }

    // Merging separate fixes would give two members the same bits, so each project gets one.
    private sealed class FixAll : FixAllProvider
    {
        public override Task<CodeAction?> GetFixAsync(FixAllContext fixAllContext) =>
            Task.FromResult<CodeAction?>(
                CodeAction.Create(Title, token => AnnotateAllAsync(fixAllContext, token), Title)
            );

        private static async Task<Solution> AnnotateAllAsync(FixAllContext context, CancellationToken cancellationToken)
        {
            // A project needs the sizes of the groups in those that it refers to.
            var solution = context.Solution;
            var projects =
                context.Scope == FixAllScope.Solution
                    ? solution.GetProjectDependencyGraph().GetTopologicallySortedProjects(cancellationToken)
                    : [context.Project.Id];
            foreach (var id in projects)
            {
                var diagnostics =
                    context.Scope == FixAllScope.Document
                        ? await context.GetDocumentDiagnosticsAsync(context.Document!).ConfigureAwait(false)
                        : await context.GetAllDiagnosticsAsync(context.Solution.GetProject(id)!).ConfigureAwait(false);
                if (OwnersOf(diagnostics) is { Count: > 0 } owners)
                {
                    solution = await AnnotateAsync(solution.GetProject(id)!, owners, cancellationToken)
                        .ConfigureAwait(false);
                }
            }

            return solution;
        }
    }
}
