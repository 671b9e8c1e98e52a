using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Reads a member's [BitsAt], and the group that is its type.</summary>
internal sealed class GroupParser(MembersParser members, Compilation compilation, Findings findings)
{
    // Each type is read once, so that its problems are reported once. It is null after an error.
    private readonly Dictionary<ISymbol, Contents?> _read = new(SymbolEqualityComparer.Default);
    private readonly HashSet<ISymbol> _reading = new(SymbolEqualityComparer.Default);

    /// <summary>Null after an error.</summary>
    public GroupModel? Parse(Member member, string accessibility)
    {
        if (Problem(member) is { } problem)
        {
            return Refuse(member, problem);
        }

        var type = (INamedTypeSymbol)member.ElementType;
        var width = (int)type.OwnerAttribute()!.Named("Bits")!;
        if (PlaceParser.ParseGroup(member, width, findings) is not { } bits || Read(type, member) is not { } contents)
        {
            return null;
        }

        if (bits.Length is not null && contents.Members.OfType<GroupModel>().Any(inner => inner.Repeats))
        {
            return Refuse(
                member,
                "is an array of groups that hold an array of groups; give the inner ones a member each"
            );
        }

        return new(
            member.Name,
            accessibility,
            bits,
            type.CodeName(compilation),
            type.IsValueType,
            contents.Members,
            contents.Construction
        )
        {
            IsJournaled = member.Journaled is not null,
        };
    }

    private string? Problem(Member member)
    {
        var declared = member.ElementType;
        if (declared.WithoutNull() is not INamedTypeSymbol type || !type.Has(Attributes.Group))
        {
            return $"has [BitsAt], but {declared.ShortName()} is no group; put [BitfieldGroup] on that type, or use [Bits]";
        }

        if (declared.NullableAnnotation == NullableAnnotation.Annotated || !declared.SameAs(type))
        {
            return "is a group, which has no bits for null; remove the question mark, and make a member of the group nullable";
        }

        if (type.Has(Attributes.Record))
        {
            return $"is {type.Name}, which is both a record and a group; keep one of the two attributes";
        }

        if (Owner.Obstacle(type, compilation) is { } obstacle)
        {
            return $"is {type.Name}, which cannot be a group: {obstacle}";
        }

        if (_reading.Contains(type))
        {
            return $"is {type.Name}, which would hold itself; remove [BitsAt]";
        }

        if (type.OwnerAttribute()!.Named("Bits") is not (int and > 0))
        {
            return $"is {type.Name}, whose [BitfieldGroup] needs Bits: the size of one group, with room for members to come";
        }

        return member.Moves.Any() || member.Refills.Any() || member.Resets.Any()
            ? "is a group, which cannot move, refill or reset as a whole; put that attribute on its members"
            : null;
    }

    private Contents? Read(INamedTypeSymbol type, Member user)
    {
        if (!_read.TryGetValue(type, out var contents))
        {
            _reading.Add(type);
            contents = ReadMembers(new(type, findings), user);
            _reading.Remove(type);
            _read[type] = contents;
        }

        return contents;
    }

    private Contents? ReadMembers(Owner group, Member user)
    {
        var parsed = members.Parse(group);
        var stored = group.Members.FindAll(member => member.IsStored);
        if (stored.Count == 0)
        {
            Refuse(
                user,
                $"is {group.Type.Name}, which stores nothing; put [Bits] on its members, or run: {Rules.AnnotateCommand}"
            );
        }

        if (stored.Count == 0 || parsed.Count < stored.Count)
        {
            return null;
        }

        if (
            new ConstructorPicker(group.Members, stored, compilation).Pick(group.Type, user.Location, findings)
            is not { } picked
        )
        {
            return null;
        }

        if (picked.Construction.AvoidsNew)
        {
            Refuse(
                user,
                $"is {group.Type.Name}, which has a required member that is not stored; store it, or remove required"
            );
            return null;
        }

        members.Used.Add(picked.Constructor);
        return new(new(parsed.Select(pair => pair.Model)), picked.Construction);
    }

    private GroupModel? Refuse(Member member, string problem)
    {
        findings.Add(Rules.BadGroup, member.Location, member.Name, problem);
        return null;
    }

    private sealed record Contents(EquatableArray<MemberModel> Members, Construction Construction);
}
