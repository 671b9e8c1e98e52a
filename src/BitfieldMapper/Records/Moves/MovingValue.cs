namespace BitfieldMapper;

/// <summary>One value of a moving field, which is an element if the field is an array.</summary>
internal readonly record struct MovingValue(FieldLayout Field, int Index)
{
    public bool HasStarted => Field.Move!.HasStarted;

    public static List<MovingValue> FindAll(
        RecordLayout layout,
        ReadOnlySpan<byte> record,
        Func<MovingValue, ReadOnlySpan<byte>, bool> matches
    )
    {
        var found = new List<MovingValue>();
        foreach (var field in layout.MovingFields)
        {
            for (var index = 0; index < field.Move!.Count; index++)
            {
                if (matches(new(field, index), record))
                {
                    found.Add(new(field, index));
                }
            }
        }

        return found;
    }

    /// <summary>The error for the first value that is in both places; null if none is.</summary>
    public static BitfieldException? FindConflict(
        List<MovingValue> values,
        RecordAddress address,
        ReadOnlySpan<byte> record
    )
    {
        foreach (var value in values)
        {
            if (value.IsInBothPlaces(record))
            {
                return value.InBothPlaces(address, record);
            }
        }

        return null;
    }

    public long OldIn(ReadOnlySpan<byte> record) => Field.OldPlace.Read(record, Index);

    public long NewIn(ReadOnlySpan<byte> record) => Field.NewPlace.Read(record, Index);

    /// <summary>Only a build that does not know the move can leave this.</summary>
    public bool IsInBothPlaces(ReadOnlySpan<byte> record) => OldIn(record) != 0 && NewIn(record) != 0;

    /// <summary>The writes that replace it in a record that is still as it was found.</summary>
    public Operation[] SetsFor(long bits, RecordAddress address, ReadOnlySpan<byte> found)
    {
        if (IsInBothPlaces(found))
        {
            throw InBothPlaces(address, found);
        }

        return HasStarted || NewIn(found) != 0
            ? [Field.OldPlace.Set(Index, 0), Field.NewPlace.Set(Index, bits)]
            : [Field.OldPlace.Set(Index, UnderOldLimits(address.Key.Owner!, bits, mayClamp: true))];
    }

    /// <summary>The number that a value which has not moved takes for this one.</summary>
    public long UnderOldLimits(string record, long bits, bool mayClamp)
    {
        var nearest = Field.Move!.Type.Clamp(bits);
        if (nearest != bits && !(mayClamp && Field.Clamps))
        {
            throw new ArgumentOutOfRangeException(null, Field.DescribeMisfit(record, bits));
        }

        return nearest;
    }

    private BitfieldException InBothPlaces(RecordAddress address, ReadOnlySpan<byte> record)
    {
        var where = address.Key.FullLength > 0 ? $"byte {address.Start} of the" : "the";
        return new(
            $"At {where} {address.Key}, {Field.NameOf(Index)} is {Field.InUnits(OldIn(record))} in its old place and {Field.InUnits(NewIn(record))} in its new one. "
                + "A build that does not know the move has written to it. Stop that build, and set the field to the right value, with no guard on it."
        );
    }
}
