namespace BitfieldMapper;

/// <summary>The script made for a shape.</summary>
internal sealed class Shape(Script script, ShapeFields[] fields)
{
    private RecentRefusal _refusal;

    /// <summary>Runs any number of plans of the shape.</summary>
    public Script Script => script;

    /// <summary>Each target's fields, which say what values it takes.</summary>
    public ShapeFields[] Fields => fields;

    /// <summary>Null where the script would have more variables than Lua allows.</summary>
    public static Shape? Of(in Plan example)
    {
        var script = new ShapeScript(example);
        var source = Script.ReadFiles(script.Helpers) + script.Write();
        return script.FitsLua ? new(new(source) { Writes = true }, script.Fields) : null;
    }

    /// <summary>The script may write with SETRANGE, which an ACL written for BITFIELD can lack.</summary>
    public bool IsForbidden(TimeProvider timers) => _refusal.Holds(timers);

    public void NoteForbidden(TimeProvider timers) => _refusal.Note(timers);
}
