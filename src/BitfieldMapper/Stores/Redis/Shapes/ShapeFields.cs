namespace BitfieldMapper;

/// <summary>The part of a shape's script that checks and changes one target's fields.</summary>
/// <param name="names">The target's Lua variables.</param>
internal abstract class ShapeFields(ShapeNames names)
{
    /// <summary>
    /// The variables that <see cref="WriteValues"/> fills, in its order, as struct.unpack spells
    /// them.
    /// </summary>
    public abstract IEnumerable<(string Name, string Format)> Values { get; }

    protected ShapeNames Names => names;

    /// <summary>Arithmetic in Lua is the faster way, where its numbers are exact.</summary>
    public static ShapeFields For(Target target, ShapeNames names) =>
        NarrowFields.TryCreate(target.Change, names) ?? (ShapeFields)new WideFields(target, names);

    /// <summary>For any target of the shape.</summary>
    public abstract void WriteValues(ShapeValues values, in Target target);

    /// <summary>Lines that take the fields out of the bytes found.</summary>
    public abstract IEnumerable<string> Unpack();

    /// <summary>Comparisons that all hold where the check at this position passes.</summary>
    public abstract IEnumerable<string> Comparisons(int position);

    /// <summary>Lines that work out what the writes need, for a plan that is admitted.</summary>
    public virtual IEnumerable<string> Compute() => [];

    /// <summary>The writes that create a missing key and change the fields.</summary>
    public abstract IEnumerable<ShapeWrite> Writes();

    protected ShapeWrite Create(string bytes, Creation creation)
    {
        string[] life = creation.Expiry.Kind == ExpiryKind.After ? ["'PX'", names["life"]] : [];
        return names.Write("SET", [bytes, .. life], onlyIf: $"not {names.Exists}");
    }
}
