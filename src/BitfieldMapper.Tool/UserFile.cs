namespace BitfieldMapper.Tool;

/// <summary>
/// Opens a file that an argument names. The system's errors repeat the path, which may be a
/// misplaced password, so these name the argument instead.
/// </summary>
internal static class UserFile
{
    public static FileStream OpenRead(string path, string argument) => Open(() => File.OpenRead(path), argument);

    public static FileStream CreateNew(string path, string argument) =>
        Open(() => new FileStream(path, FileMode.CreateNew, FileAccess.Write), argument);

    private static FileStream Open(Func<FileStream> open, string argument)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = error switch
            {
                FileNotFoundException => "it does not exist",
                DirectoryNotFoundException => "its folder does not exist",
                UnauthorizedAccessException => "access is denied",
                PathTooLongException => "its path is too long",
                ArgumentException => "its path is not valid",
                _ => "it is in use, or its disk is full, read-only or failing",
            };
            throw new IOException($"Could not open the file given as {argument}: {cause}.");
        }
    }
}
