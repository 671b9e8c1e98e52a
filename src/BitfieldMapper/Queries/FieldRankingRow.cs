namespace BitfieldMapper;

/// <summary>One record of a ranking or a top list, in a form that serialises as JSON and reads back.</summary>
/// <typeparam name="TValue">What it ranks by.</typeparam>
/// <param name="Rank">From 1. Records that tie share one.</param>
/// <param name="Id">The record's id as text, which JavaScript cannot round.</param>
/// <param name="Value">The value of the ranked field.</param>
public sealed record FieldRankingRow<TValue>(long Rank, string Id, TValue Value);
