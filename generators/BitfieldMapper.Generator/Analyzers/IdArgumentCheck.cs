using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>Finds the ids in one argument, and reports each that is not of the declared type.</summary>
internal sealed class IdArgumentCheck(DeclaredId declared, SemanticModel model, Action<Diagnostic> report)
{
    /// <summary>Checks an id, or a pair of an id and a record.</summary>
    public void CheckId(ExpressionSyntax argument)
    {
        foreach (var value in Branches(argument))
        {
            if (value is TupleExpressionSyntax pair)
            {
                CheckId(pair.Arguments[0].Expression);
                continue;
            }

            var type = model.GetTypeInfo(value).Type;
            var id = Sequences.IdOf(type);

            // The value itself may convert where its type does not, as 7 does to a ulong.
            var converts = id is not null && declared.Accepts(id, model.ClassifyConversion(value, declared.Type));
            if (!converts)
            {
                CheckType(id, value);
            }
        }
    }

    public void CheckSequence(ExpressionSyntax argument)
    {
        foreach (var value in Branches(argument))
        {
            if (value is CollectionExpressionSyntax collection)
            {
                CheckElements(collection);
                continue;
            }

            var element = Sequences.ElementOf(model.GetTypeInfo(value).Type);
            CheckType(Sequences.IdOf(element), value);
        }
    }

    // Each branch can be converted to RecordId by itself, which hides its type from the whole.
    private static IEnumerable<ExpressionSyntax> Branches(ExpressionSyntax value) =>
        value switch
        {
            ParenthesizedExpressionSyntax inner => Branches(inner.Expression),
            ConditionalExpressionSyntax choice => Branches(choice.WhenTrue).Concat(Branches(choice.WhenFalse)),
            SwitchExpressionSyntax choice => choice.Arms.SelectMany(arm => Branches(arm.Expression)),
            _ => [value],
        };

    private void CheckElements(CollectionExpressionSyntax collection)
    {
        foreach (var element in collection.Elements)
        {
            if (element is SpreadElementSyntax spread)
            {
                CheckSequence(spread.Expression);
            }
            else if (element is ExpressionElementSyntax single)
            {
                CheckId(single.Expression);
            }
        }
    }

    private void CheckType(ITypeSymbol? id, ExpressionSyntax value)
    {
        if (id is null || declared.Accepts(id, model.Compilation.ClassifyConversion(id, declared.Type)))
        {
            return;
        }

        report(
            Diagnostic.Create(
                Rules.WrongId,
                value.GetLocation(),
                declared.Record.ShortName(),
                declared.Type.ShortName(),
                id.ShortName()
            )
        );
    }
}
