namespace BitfieldMapper;

internal enum TransferFormat
{
    JsonLines,
    Csv,
}
