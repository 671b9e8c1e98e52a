using System.Text;

namespace BitfieldMapper.Generator;

/// <summary>Indented source text.</summary>
internal sealed class CodeWriter
{
    public const string NoCoverage = "[global::System.Diagnostics.CodeAnalysis.ExcludeFromCodeCoverage]";

    private readonly StringBuilder _text = new();
    private int _depth;
    private bool _atBlockStart = true;

    public void Line(string line)
    {
        _text.Append(' ', _depth * 4).Append(line).Append('\n');
        _atBlockStart = false;
    }

    /// <summary>A blank line, except at the start of a block.</summary>
    public void Gap() => _text.Append(_atBlockStart ? "" : "\n");

    /// <summary>Starts a member with its documentation.</summary>
    public void Summary(string text)
    {
        Gap();
        Line($"/// <summary>{text}</summary>");
    }

    /// <summary>Tells analyzers and coverage tools to skip the next type or member.</summary>
    public void MarkAsGenerated()
    {
        // Without a version, so that a release changes only the files whose code it changes.
        Line("[global::System.CodeDom.Compiler.GeneratedCode(\"BitfieldMapper\", null)]");

        // By default, coverlet goes only by this one.
        Line(NoCoverage);
    }

    public void Block(string header, Action body)
    {
        Line(header);
        Line("{");
        _atBlockStart = true;
        Indented(body);
        Line("}");
    }

    /// <summary>
    /// One indented line for each item, with commas between them and <paramref name="end"/> after
    /// the last.
    /// </summary>
    public void List(IReadOnlyList<string> items, string end, string separator = ",") =>
        Indented(() =>
        {
            for (var i = 0; i < items.Count; i++)
            {
                Line(items[i] + (i < items.Count - 1 ? separator : end));
            }
        });

    public override string ToString() => _text.ToString();

    private void Indented(Action body)
    {
        _depth++;
        body();
        _depth--;
    }
}
