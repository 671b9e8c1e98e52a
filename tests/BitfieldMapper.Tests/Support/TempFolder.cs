namespace BitfieldMapper.Tests;

internal sealed class TempFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("bitfield-files-");

    public IEnumerable<string> Names => _folder.GetFiles().Select(file => file.Name);

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public string Write(string name, string text, System.Text.Encoding? encoding = null)
    {
        File.WriteAllText(PathOf(name), text, encoding ?? new System.Text.UTF8Encoding());
        return PathOf(name);
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
