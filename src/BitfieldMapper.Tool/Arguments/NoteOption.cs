using System.CommandLine;

namespace BitfieldMapper.Tool;

/// <summary>Why an update is made, for the journal.</summary>
internal static class NoteOption
{
    public static readonly Option<string> Option = new("--note")
    {
        Description =
            $"Why, in up to {Notes.MaxLength} characters. The journal keeps it with each change of a journaled field.",
        HelpName = "text",
    };

    /// <summary>Null for none. A note that no entry could keep is refused.</summary>
    public static string? For(Invocation invocation, RecordLayout layout, Step[] steps)
    {
        if (invocation.Arguments.GetValue(Option) is not { } note)
        {
            return null;
        }

        if (Steps.WriteJournaledField(steps))
        {
            return Notes.Checked(note);
        }

        var journaled = layout.JournaledFields.Select(field => field.Name).DefaultIfEmpty("none");
        throw new ArgumentException(
            "The note would be lost, because the update writes no journaled field. Leave out --note. "
                + $"Journaled in {layout.Name}: {string.Join(", ", journaled)}."
        );
    }
}
