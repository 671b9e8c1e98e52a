namespace BitfieldMapper.Testing;

/// <summary>Files of the checkout that the tests were built in.</summary>
public static class Checkout
{
    private static readonly string Root = FindRoot(new(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.GetFullPath(Path.Combine(Root, relative));

    /// <summary>A project's assembly, built in the same configuration as the running one.</summary>
    public static string AssemblyOf(string project)
    {
        var output = new DirectoryInfo(AppContext.BaseDirectory);
        return PathOf($"{project}/bin/{output.Parent!.Name}/{output.Name}/{Path.GetFileName(project)}.dll");
    }

    private static string FindRoot(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "BitfieldMapper.sln")) ? folder.FullName : FindRoot(folder.Parent!);
}
