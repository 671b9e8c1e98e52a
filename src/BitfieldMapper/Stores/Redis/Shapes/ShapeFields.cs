using static System.FormattableString;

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

    /// <summary>The command with which it writes.</summary>
    public abstract string Command { get; }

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

    /// <summary>
    /// Lines that write with the given function, create a missing key, and keep the last reply.
    /// </summary>
    public abstract IEnumerable<string> Write(string call);

    protected string Create(string call, string bytes, Creation creation)
    {
        var life = creation.Expiry.Kind == ExpiryKind.After ? $", 'PX', {names["life"]}" : "";
        return Invariant($"reply = {call}('SET', {names.Key}, {bytes}{life})");
    }
}
