namespace BitfieldMapper.Generator;

/// <summary>Checks a packed record's size and its page.</summary>
internal static class PackingChecks
{
    public static void Report(
        string record,
        int? recordsPerKey,
        int? size,
        List<MemberModel> members,
        Findings findings
    )
    {
        var needed = members.Select(member => member.BytesNeeded).DefaultIfEmpty().Max();
        var outgrowing = members
            .OfType<FieldModel>()
            .FirstOrDefault(field => field.Move is not null && field.BytesNeeded > size);
        var problem = (recordsPerKey, size) switch
        {
            (null, null) => null,
            (null, _) => "has Size without RecordsPerKey; set both or neither",
            (_, null) => $"has RecordsPerKey without Size; set Size to {needed}, or more to leave room for new fields",
            (< 1, _) => "has a RecordsPerKey below 1; use 1000 or so",
            _ when outgrowing is not null =>
                $"is out of room: the move of '{outgrowing.Name}' takes {outgrowing.BytesNeeded} bytes, and the Size of a packed record, here {size}, can never change; use free bits below {size * 8L}, or migrate to a new record",
            _ when size < needed =>
                $"has fields that take {needed} bytes, but Size is {size}; raise it, and migrate any stored data",
            _ when size > RecordLimits.MaxRecordBytes => "has a Size over 64 KiB; use a PackedArray for large arrays",
            _ when (long)recordsPerKey * size > RecordLimits.MaxPageBytes =>
                $"has pages over 1 MiB; lower RecordsPerKey to {RecordLimits.MaxPageBytes / size} or less",
            _ => null,
        };
        if (problem is not null)
        {
            findings.Add(Rules.BadPacking, findings.RecordAttribute, record, problem);
        }
        else if (recordsPerKey is { } count && size is { } bytes and > 0)
        {
            SuggestPage(record, count, bytes, findings);
        }
    }

    private static void SuggestPage(string record, int recordsPerKey, int size, Findings findings)
    {
        var page = (long)recordsPerKey * size;
        var needed = page + Overhead(page);
        var step = SizeClassStep(needed);
        var allocated = (needed + step - 1) / step * step;
        var below = allocated - step;
        var fitting = (below - Overhead(below - 1)) / size;
        if (page > 256 && fitting >= recordsPerKey * 0.95)
        {
            findings.Add(Rules.WastefulPage, findings.RecordAttribute, record, page, allocated, fitting, below);
        }
    }

    // What Redis adds to a string's bytes: a header of up to 9 and a terminator.
    private static int Overhead(long length)
    {
        var header = length switch
        {
            < 256 => 3,
            < 65536 => 5,
            _ => 9,
        };
        return header + 1;
    }

    // jemalloc, Redis's allocator on Linux, has four size classes between each power of two and the
    // next.
    private static long SizeClassStep(long bytes)
    {
        long step = 16;
        while (step * 8 < bytes)
        {
            step *= 2;
        }

        return step;
    }
}
