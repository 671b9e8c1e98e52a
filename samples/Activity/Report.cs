using BitfieldMapper;
using Spectre.Console;

namespace Activity;

internal static class Report
{
    private const int Weeks = 6;

    public static async Task SignInsAsync(DayCalendar calendar, int user, int year)
    {
        var first = new DateOnly(year, 1, 1);
        var last = new DateOnly(year, 12, 31);
        var marked = (await calendar.DaysAsync(user, first, last)).ToHashSet();
        AnsiConsole.WriteLine(
            $"User {user} signed in on {marked.Count} days. Longest streak: {await calendar.LongestStreakAsync(user, first, last)}."
        );
        for (var month = first; month <= last; month = month.AddMonths(1))
        {
            var cells = Enumerable
                .Range(0, DateTime.DaysInMonth(year, month.Month))
                .Select(day => marked.Contains(month.AddDays(day)) ? "[green]■[/]" : "[grey]·[/]");
            AnsiConsole.MarkupLine($"{month:MMM} {string.Join(' ', cells)}");
        }
    }

    public static async Task RetentionAsync(ActivityLog log, DateOnly firstMonday)
    {
        var table = new Table()
            .Title("Weekly retention")
            .AddColumns(["Week of", "Active", .. Enumerable.Range(1, Weeks).Select(week => $"+{week}")]);
        foreach (var monday in Enumerable.Range(0, Weeks).Select(week => firstMonday.AddDays(7 * week)))
        {
            var counts = await log.RetentionAsync(monday, Weeks, daysPerPeriod: 7);
            table.AddRow([
                $"{monday:O}",
                $"{counts[0]:N0}",
                .. counts.Skip(1).Select(count => $"{100.0 * count / counts[0]:0}%"),
            ]);
        }

        AnsiConsole.WriteLine();
        AnsiConsole.Write(table);
        AnsiConsole.WriteLine($"Active in {firstMonday:MMMM}: {await log.InMonthOf(firstMonday).CountAsync():N0}");
    }
}
