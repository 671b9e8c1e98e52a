namespace BitfieldMapper.Generator;

/// <summary>What parsing one declaration gave. There is no model where there is an error.</summary>
internal sealed record ParsedRecord(RecordModel? Model, RecordClaim Claim, EquatableArray<Problem> Problems);
