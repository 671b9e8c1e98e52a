using System.Text;

namespace BitfieldMapper;

/// <summary>Writes Lua as a person would: indented, and in commented paragraphs.</summary>
internal sealed class LuaWriter
{
    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _startsBlock = true;

    public void Line(string line)
    {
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
        Line(opening);
        _startsBlock = true;
        _depth++;
        body();
        _depth--;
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
