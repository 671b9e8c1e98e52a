namespace BitfieldMapper;

/// <summary>The lines of a shape's script that check and change one target's fields.</summary>
/// <param name="names">The target's Lua variables.</param>
internal abstract class ShapeFields(ShapeNames names)
{
    /// <summary>
    /// The variables that <see cref="WriteValues"/> fills, in its order, as struct.unpack spells them.
    /// </summary>
    public abstract IEnumerable<(string Name, string Format)> Values { get; }

    /// <summary>Whether <see cref="Writes"/> also gives the key the change's expiry.</summary>
    public virtual bool WritesExpiry => false;

    protected ShapeNames Names => names;

    /// <summary>Arithmetic in Lua is the faster way, where its numbers are exact.</summary>
    public static ShapeFields For(Target target, ShapeNames names) =>
        NarrowFields.TryCreate(target.Change, names) ?? (ShapeFields)new WideFields(target, names);

    /// <summary>For any target of the shape.</summary>
    public abstract void WriteValues(ShapeValues values, in Target target);

    /// <summary>Takes the fields out of the bytes found.</summary>
    public abstract void WriteUnpacking(LuaWriter lua);

    /// <summary>Comparisons that all hold where the check at this position passes.</summary>
    public abstract IEnumerable<string> Comparisons(int position);

    /// <summary>A field's number in Lua, which follows the arithmetic; null if the script does not hold it.</summary>
    public virtual string? NumberAt(Operation place) => null;

    /// <summary>Works out what the writes need, for a plan that is admitted.</summary>
    public virtual void WriteArithmetic(LuaWriter lua) { }

    /// <summary>The writes that create a missing key and change the fields.</summary>
    public abstract IEnumerable<ShapeWrite> Writes();

    protected ShapeWrite Create(string bytes, Creation creation)
    {
        string[] life = creation.Expiry.Kind == ExpiryKind.After ? ["'PX'", names["initialLife"]] : [];
        return names.Write("SET", [bytes, .. life], onlyIf: $"not {names.Exists}");
    }
}
