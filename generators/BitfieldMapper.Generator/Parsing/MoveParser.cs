namespace BitfieldMapper.Generator;

/// <summary>
/// Reads a member's [MovingTo] or [MovedFrom]. Whatever passes here must pass the library's RuleChecks.
/// </summary>
internal sealed class MoveParser(Member member, Findings findings)
{
    /// <summary>The new place and the move, given the [Bits]. Null after an error.</summary>
    public (BitSpan Bits, MoveModel? Move)? Parse(BitSpan declared)
    {
        if (member.Moves.FirstOrDefault() is not { } attribute)
        {
            return (declared, null);
        }

        if (!member.Moves.All(Attributes.IsBound))
        {
            findings.Abandon();
            return null;
        }

        if (member.Moves.Skip(1).Any())
        {
            Refuse(
                "it has more than one [MovingTo] or [MovedFrom]; keep [MovingTo] for deploy 1, or [MovedFrom] for deploy 2, and finish one move before the next"
            );
            return null;
        }

        if (PlaceParser.Parse(member, attribute, findings) is not { } other)
        {
            return null;
        }

        var hasStarted = attribute.AttributeClass.Is(Attributes.MovedFrom);
        var from = hasStarted ? other : declared;
        var to = hasStarted ? declared : other;
        if (PlaceProblem(from, to) is { } problem)
        {
            Refuse(problem);
            return null;
        }

        return (to, new(from, hasStarted));
    }

    /// <summary>Whether the field's kind allows its move, if it has one.</summary>
    public bool CheckKind(FieldModel field)
    {
        if (field.Move is null || field.Kind.MoveProblem(field.Move.Old, field.Bits) is not { } why)
        {
            return true;
        }

        Refuse(why);
        return false;
    }

    private static string? PlaceProblem(BitSpan from, BitSpan to)
    {
        if (!to.Holds(from.Min) || !to.Holds(from.Max))
        {
            return $"its new type, {to.Type} ({to.Range}), does not hold every value of its old type, {from.Type} ({from.Range}); use {TypesThatHold(from)}";
        }

        if (from.Length.HasValue != to.Length.HasValue)
        {
            return "its converter stores the array as one value, so its move has no Length; remove Length";
        }

        return to.Length < from.Length
            ? $"its new Length, {to.Length}, would lose some of its {from.Length} elements; make it {from.Length} or more"
            : null;
    }

    private static string TypesThatHold(BitSpan bits) =>
        bits.IsSigned
            ? $"a signed type of at least {bits.Width} bits"
            : $"an unsigned type of at least {bits.Width} bits, or a signed one of at least {bits.Width + 1}";

    private void Refuse(string problem) => findings.Add(Rules.BadMove, member.MoveLocation, member.Name, problem);
}
