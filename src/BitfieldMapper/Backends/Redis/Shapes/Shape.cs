namespace BitfieldMapper;

/// <summary>The script made for a shape.</summary>
/// <param name="Script">Runs any number of plans of the shape.</param>
/// <param name="Fields">How each target's fields are handled, and so which values it takes.</param>
internal sealed record Shape(Script Script, ShapeFields[] Fields)
{
    public static Shape Of(in Plan example)
    {
        var script = new ShapeScript(example);
        var source = Script.ReadFiles(script.Helpers) + script.Write();
        return new(new(source) { Writes = true }, script.Fields);
    }
}
