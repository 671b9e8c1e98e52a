using System.Text;

namespace BitfieldMapper;

/// <summary>Writes Lua as a person would: indented, and in commented paragraphs.</summary>
internal sealed class LuaWriter
{
    // Lua compiles no function with more than 200 variables or 250 registers. The rest is for the
    // helpers that stand before a script, a loop's own variables, and the parts of an expression.
    private const int MaxVariables = 180;
    private const int MaxRegisters = 230;

    private readonly StringBuilder _text = new();
    private int _variables;
    private int _depth;
    private bool _startsBlock = true;

    /// <summary>False once a line has needed more than Lua has. It errs toward false.</summary>
    public bool FitsLua { get; private set; } = true;

    public void Line(string line)
    {
        // Each argument, and each piece that is joined, takes a register beside the variables.
        var items = line.AsSpan().Count(',') + line.AsSpan().Count(" .. ");
        FitsLua &= _variables + items <= MaxRegisters;
        if (line.StartsWith("local ", StringComparison.Ordinal))
        {
            _variables += 1 + line.Split('=')[0].AsSpan().Count(',');
            FitsLua &= _variables <= MaxVariables;
        }

        _text.Append(' ', 2 * _depth).Append(line).Append('\n');
        _startsBlock = false;
    }

    /// <summary>Starts a paragraph with the lines of a comment.</summary>
    public void Paragraph(params ReadOnlySpan<string> comment)
    {
        if (!_startsBlock)
        {
            _text.Append('\n');
        }

        foreach (var line in comment)
        {
            Line($"-- {line}");
        }
    }

    public void Block(string opening, Action body)
    {
        var outerVariables = _variables;
        Line(opening);
        _startsBlock = true;
        _depth++;
        body();
        _depth--;
        _variables = outerVariables;
        Line("end");
    }

    /// <summary>Inside the body of an <c>if</c>.</summary>
    public void Else()
    {
        _depth--;
        Line("else");
        _depth++;
    }

    /// <summary>Without a condition, the body stands by itself.</summary>
    public void If(string? condition, Action body)
    {
        if (condition is null)
        {
            body();
        }
        else
        {
            Block($"if {condition} then", body);
        }
    }

    public void If(string condition, string line) => If(condition, () => Line(line));

    public override string ToString() => _text.ToString();
}
