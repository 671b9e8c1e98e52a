using System.Text.Json;
using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

[BitfieldRecord("spelled:{id}")]
public record Spelled(
    [Bits("i64", 0)] long Number,
    [Bits("u1", 64)] bool Truth,
    [Bits("u16", 65)] DateOnly? Day,
    [Bits("u32", 81)] DateTimeOffset Time,
    [Bits("u48", 113, Max = 3), Refills(EverySeconds = 1)] RefillingCount Refilling,
    [Bits("u28", 161), Resets(ResetPeriod.Day)] ResettingCount Resetting
);

/// <summary>Values as other programs write them, in CSV and in JSON.</summary>
public class SpellingTests
{
    private const string LeapDay = "2024-02-29";
    private const string Afternoon = "2023-02-10T14:45:31Z";

    private static readonly Dictionary<string, string> Usual = new()
    {
        ["Number"] = "0",
        ["Truth"] = "false",
        ["Day"] = "2000-01-01",
        ["Time"] = "2000-01-01T00:00:00Z",
        ["Refilling"] = "2000-01-01T00:00:00Z",
        ["Resetting"] = "0 since 2000-01-01",
    };

    [Theory]
    [InlineData("Number", "\u221220", "-20")]
    [InlineData("Number", "\u201320", "-20")]
    [InlineData("Number", "1\u00A0500", "1500")]
    [InlineData("Number", "1\u202F500", "1500")]
    [InlineData("Number", "1 500", "1500")]
    [InlineData("Number", "1\u2019500", "1500")]
    [InlineData("Number", "\u22129 223 372 036 854 775 808", "-9223372036854775808")]
    [InlineData("Number", "１５００", "1500")]
    [InlineData("Number", "－２０", "-20")]
    [InlineData("Number", "+75.0", "75")]
    [InlineData("Number", "1.500E+03", "1500")]
    [InlineData("Number", "-2.000000000000000000e+01", "-20")]
    [InlineData("Truth", "t", "true")]
    [InlineData("Truth", "f", "false")]
    [InlineData("Truth", "yes", "true")]
    [InlineData("Truth", "No", "false")]
    [InlineData("Truth", "Y", "true")]
    [InlineData("Truth", "OFF", "false")]
    [InlineData("Truth", "１", "true")]
    [InlineData("Day", "29 Feb 2024", LeapDay)]
    [InlineData("Day", "29 FEBRUARY 2024", LeapDay)]
    [InlineData("Day", "29-feb-2024", LeapDay)]
    [InlineData("Day", "Feb 29, 2024", LeapDay)]
    [InlineData("Day", "February\u00A029 2024", LeapDay)]
    [InlineData("Day", "Thursday, February 29, 2024", LeapDay)]
    [InlineData("Day", "1 Sept 2024", "2024-09-01")]
    [InlineData("Day", "1 September 2024", "2024-09-01")]
    [InlineData("Day", "29.02.2024", LeapDay)]
    [InlineData("Day", "1.2.2024", "2024-02-01")]
    [InlineData("Day", "29.02.2024 00:00", LeapDay)]
    [InlineData("Day", "2024.02.29", LeapDay)]
    [InlineData("Day", "29.02.2024.", LeapDay)]
    [InlineData("Day", "2024. 2. 29.", LeapDay)]
    [InlineData("Day", "29 Feb. 2024", LeapDay)]
    [InlineData("Day", "Sept. 1, 2024", "2024-09-01")]
    [InlineData("Day", "2024-2-29", LeapDay)]
    [InlineData("Day", "2024/2/29", LeapDay)]
    [InlineData("Day", "2024年2月29日", LeapDay)]
    [InlineData("Day", "２０２４－０２－２９", LeapDay)]
    [InlineData("Day", "2024-02-29 00:00:00", LeapDay)]
    [InlineData("Day", "2024-02-29T00:00:00", LeapDay)]
    [InlineData("Day", "2024-02-29T00:00:00.000Z", LeapDay)]
    [InlineData("Day", "\\N", null)]
    [InlineData("Time", "2023-02-10 15:45:31+01", Afternoon)]
    [InlineData("Time", "2023-02-10 15:45:31.123456+01", Afternoon)]
    [InlineData("Time", "2023-02-10 14:45:31 UTC", Afternoon)]
    [InlineData("Time", "2023-02-10 14:45:31.999999999 utc", Afternoon)]
    [InlineData("Time", "2023-02-10 14:45:31 +0000 UTC", Afternoon)]
    [InlineData("Time", "2023-02-10 08:45:31 -0600 CST", Afternoon)]
    [InlineData("Time", "2023-02-10T09:00-05:00", "2023-02-10T14:00:00Z")]
    [InlineData("Time", "2023-02-10t14:45:31z", Afternoon)]
    [InlineData("Time", "2023-02-10T20:15:31+0530", Afternoon)]
    [InlineData("Time", "2023-02-10 11:15:31 \u221203:30", Afternoon)]
    [InlineData("Time", "2023-02-10 14 : 45 : 31 Z", Afternoon)]
    [InlineData("Time", "10.02.2023 9:45:31-05", Afternoon)]
    [InlineData("Time", "Fri, 10 Feb 2023 14:45:31 GMT", Afternoon)]
    [InlineData("Time", "Feb 10, 2023, 2:45:31\u202FPM UTC", Afternoon)]
    [InlineData("Time", "10-OCT-2023 12:05 AM UTC", "2023-10-10T00:05:00Z")]
    [InlineData("Refilling", "2023-02-10 15:45:31.25+01", "2023-02-10T14:45:31.250Z")]
    [InlineData("Resetting", "1\u00A0500 since 29 Feb 2024", "1500 since 2024-02-29")]
    public async Task A_value_with_one_meaning_is_read(string field, string text, string? meaning)
    {
        foreach (var csv in new[] { true, false })
        {
            var records = new SpelledRepository(new InMemoryBitfieldStore());
            await TransferText.ImportAsync(records, FileWith(field, text, csv), csv);

            var exported = JsonNode.Parse(await TransferText.ExportAsync(records, csv: false))!;
            Assert.Equal(meaning, exported["fields"]![field]?.ToString());
        }
    }

    [Theory]
    [InlineData("Number", "1.234", "plain digits")]
    [InlineData("Number", "1,234", "plain digits")]
    [InlineData("Number", "１．０００", "plain digits")]
    [InlineData("Number", "15 00", "plain digits")]
    [InlineData("Number", "1500\u00A0000", "plain digits")]
    [InlineData("Number", "0 500", "plain digits")]
    [InlineData("Number", "1 500'000", "plain digits")]
    [InlineData("Number", "(20)", "such as 1500 or -20")]
    [InlineData("Number", "10²", "plain digits")]
    [InlineData("Truth", "ja", "true or false")]
    [InlineData("Day", "01/02/2024", "year first, in four digits")]
    [InlineData("Day", "29/02/2024", "year first, in four digits")]
    [InlineData("Day", "01-02-2024", "year first, in four digits")]
    [InlineData("Day", "02.29.2024", "year first, in four digits")]
    [InlineData("Day", "29.02.24", "year first, in four digits")]
    [InlineData("Day", "24-02-29", "year first, in four digits")]
    [InlineData("Day", "29-Feb-24", "year first, in four digits")]
    [InlineData("Day", "Feb 2024", "such as 2026-03-01")]
    [InlineData("Day", "29 Feb 2023", "such as 2026-03-01")]
    [InlineData("Day", "Mon, 29 Feb 2024", "such as 2026-03-01")]
    [InlineData("Day", "2024-02-29 23:00:00Z", "such as 2026-03-01")]
    [InlineData("Day", "2024-02-29 00:00:00+01", "such as 2026-03-01")]
    [InlineData("Time", "2023-02-10 15:45:31 CST", "an offset such as -06:00")]
    [InlineData("Time", "2023-02-10 15:45:31 UTC+1", "an offset such as -06:00")]
    [InlineData("Time", "2023-02-10 15:45:31", "an offset such as -06:00")]
    [InlineData("Time", "2023-02-10 9:00\u201312:00", "an offset such as -06:00")]
    [InlineData("Time", "2023-02-10 09:00-12:00", "an offset such as -06:00")]
    [InlineData("Time", "2023-02-10 15:45:31+15", "an offset such as -06:00")]
    [InlineData("Time", "2023-02-10 15:45:31+01:75", "an offset such as -06:00")]
    [InlineData("Time", "0001-01-01 00:00:00+01", "such as 2026-03-01T12:00:00Z")]
    [InlineData("Time", "2023-02-10 25:45:31 UTC", "such as 2026-03-01T12:00:00Z")]
    [InlineData("Time", "2023-02-10 15:45:31 AM UTC", "such as 2026-03-01T12:00:00Z")]
    [InlineData("Time", "01/02/2024 15:45:31 UTC", "year first, in four digits")]
    public async Task Any_other_is_refused_with_its_line_and_the_fix(string field, string text, string fix)
    {
        foreach (var csv in new[] { true, false })
        {
            var error = await RefusalAsync(FileWith(field, text, csv), csv);

            Assert.StartsWith($"Line 2: Spelled.{field} ", error.Message);
            Assert.Contains($"'{text}'", error.Message);
            Assert.Contains(fix, error.Message);
        }
    }

    [Theory]
    [InlineData("1.50E+03")]
    [InlineData("\u22121.23457E+11")]
    [InlineData("１.２３４５７E+11")]
    public async Task A_number_that_a_spreadsheet_rounded_is_refused_in_any_spelling(string text)
    {
        var error = await RefusalAsync(FileWith("Number", text, csv: true), csv: true);

        Assert.Contains("dropped digits", error.Message);
    }

    [Theory]
    [InlineData("id,Count,expiresAt\n1,5,2026-03-01 14:00:00+01\n2,5,NULL", true)]
    [InlineData(
        """{"id":1,"fields":{"Count":5},"expiresAt":"1 Mar 2026 13:00 UTC"} {"id":2,"fields":{"Count":5}}""",
        false
    )]
    public async Task An_expiry_takes_the_same_spellings(string file, bool csv)
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);
        var stock = new TransferStockRepository(test.Store, month: 3);

        Assert.Equal(2, await TransferText.ImportAsync(stock, file, csv));
        Assert.Equal(TimeSpan.FromHours(1), await stock.TimeToLiveAsync(1));
        Assert.Null(await stock.TimeToLiveAsync(2));
    }

    [Theory]
    [InlineData("１２", 12)]
    [InlineData("\u221220", -20)]
    [InlineData("1\u00A0500", 1500)]
    public async Task An_id_is_exact_text_unless_the_record_takes_only_integers(string id, long number)
    {
        foreach (var csv in new[] { true, false })
        {
            var store = new InMemoryBitfieldStore();
            var texts = new SpelledRepository(store);
            var integers = new TransferStockRepository(store, month: 3);

            await TransferText.ImportAsync(texts, FileOf(id, Usual, csv), csv);
            await TransferText.ImportAsync(integers, FileOf(id, new() { ["Count"] = "5" }, csv), csv);

            Assert.NotNull(await texts.FindAsync(id));
            Assert.Null(await texts.FindAsync(number));
            Assert.Equal(5, await integers.Count.GetAsync(number));
        }
    }

    private static Task<BitfieldImportException> RefusalAsync(string file, bool csv) =>
        Assert.ThrowsAsync<BitfieldImportException>(() =>
            TransferText.ImportAsync(new SpelledRepository(new InMemoryBitfieldStore()), file, csv)
        );

    private static string FileWith(string field, string text, bool csv) =>
        FileOf("1", new(Usual) { [field] = text }, csv);

    /// <summary>One record, on line 2.</summary>
    private static string FileOf(string id, Dictionary<string, string> fields, bool csv) =>
        csv
            ? $"id,{string.Join(',', fields.Keys)}\n{id},\"{string.Join("\",\"", fields.Values)}\""
            : $"\n{JsonSerializer.Serialize(new { id, fields })}";
}
