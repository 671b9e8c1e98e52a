namespace BitfieldMapper;

/// <summary>The lines of a shape's script that check, change and audit one target's fields.</summary>
/// <param name="names">The target's Lua variables.</param>
internal abstract class ShapeFields(ShapeNames names)
{
    /// <summary>
    /// The variables that <see cref="WriteValues"/> fills, in its order, as struct.unpack spells them.
    /// </summary>
    public abstract IEnumerable<(string Name, string Format)> Values { get; }

    /// <summary>The files that must stand before the script.</summary>
    public virtual IEnumerable<string> Helpers => [];

    /// <summary>Whether <see cref="Writes"/> also gives the key the change's expiry.</summary>
    public virtual bool WritesExpiry => false;

    protected ShapeNames Names => names;

    /// <summary>Arithmetic in Lua is the faster way, where the offsets are known and its numbers are exact.</summary>
    public static ShapeFields For(Change change, ShapeNames names) =>
        (ShapeIdentity.KnowsOffsets(change) ? NarrowFields.TryCreate(change, names) : null)
        ?? (ShapeFields)new GeneralFields(change, names);

    /// <summary>For any target of the shape.</summary>
    public abstract void WriteValues(ShapeValues values, in Target target);

    /// <summary>Declares what <see cref="WriteMissing"/> assigns.</summary>
    public virtual void WriteDeclarations(LuaWriter lua) { }

    /// <summary>Takes the initial bytes for those found, where the key is missing.</summary>
    public abstract void WriteMissing(LuaWriter lua);

    /// <summary>Takes the fields out of the bytes found.</summary>
    public abstract void WriteUnpacking(LuaWriter lua);

    /// <summary>Comparisons that all hold where the check at this position passes.</summary>
    public abstract IEnumerable<string> Comparisons(int position);

    /// <summary>The number of the audited value at a position, in Lua.</summary>
    public abstract string AuditedNumber(int position, bool isWritten);

    /// <summary>Two such numbers as MessagePack, in Lua.</summary>
    public abstract string Pack(string before, string after);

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
