using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using System.Runtime.Loader;

namespace BitfieldMapper.Tool;

/// <summary>Takes the layouts from the generated codecs of a user's assembly.</summary>
/// <remarks>
/// Codecs are found in the metadata and loaded alone, so what the rest of the assembly depends on need not be there.
/// </remarks>
internal sealed class AssemblyLayouts(string folder) : AssemblyLoadContext
{
    private const string Suffix = "Codec";
    private const string Property = "Layout";

    /// <summary>Each layout with its record's name, namespace included.</summary>
    public static List<(string FullName, RecordLayout Layout)> Read(string path, string argument)
    {
        using var file = UserFile.OpenRead(path, argument);
        try
        {
            using var image = new PEReader(file);
            var tokens = FindCodecs(
                image.HasMetadata ? image.GetMetadataReader() : throw new BadImageFormatException()
            );
            var context = new AssemblyLayouts(Path.GetDirectoryName(file.Name)!);
            var module = context.LoadFromAssemblyPath(file.Name).ManifestModule;
            var layouts = new List<(string, RecordLayout)>();
            foreach (
                var codec in tokens.Select(module.ResolveType).OrderBy(type => type.FullName, StringComparer.Ordinal)
            )
            {
                var property = codec.GetProperty(Property, BindingFlags.Public | BindingFlags.Static);
                if (property?.PropertyType == typeof(RecordLayout))
                {
                    layouts.Add((codec.FullName![..^Suffix.Length], (RecordLayout)property.GetValue(null)!));
                }
            }

            return layouts is []
                ? throw new InvalidOperationException("The assembly declares no [BitfieldRecord].")
                : layouts;
        }
        catch (BadImageFormatException)
        {
            throw new FormatException(
                $"The file given as {argument} is not a .NET assembly that can run. Give the .dll in bin."
            );
        }
        catch (Exception error)
            when (error is TargetInvocationException or TypeLoadException or FileNotFoundException or FileLoadException)
        {
            throw new InvalidOperationException(
                $"A record could not be loaded. {error.GetBaseException().Message.Trim()} "
                    + "Use a published folder, and a tool that is as new as the library."
            );
        }
    }

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        // The codecs must build this process's RecordLayout, and not that of a second copy.
        var library = typeof(RecordLayout).Assembly;
        if (assemblyName.Name == library.GetName().Name)
        {
            return library;
        }

        var runtime = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        var name = $"{assemblyName.Name}.dll";
        if (File.Exists(Path.Combine(runtime, name)))
        {
            return null;
        }

        var path = OtherFrameworks(runtime)
            .Prepend(folder)
            .Select(place => Path.Combine(place, name))
            .FirstOrDefault(File.Exists);
        return path is null ? null : LoadFromAssemblyPath(path);
    }

    // Such as ASP.NET Core, whose interfaces a record may implement.
    private static IEnumerable<string> OtherFrameworks(string runtime) =>
        Directory
            .EnumerateDirectories(Path.Combine(runtime, "..", ".."))
            .SelectMany(framework => Directory.EnumerateDirectories(framework, $"{Environment.Version.Major}.*"));

    private static List<int> FindCodecs(MetadataReader metadata)
    {
        const TypeAttributes staticClass = TypeAttributes.Abstract | TypeAttributes.Sealed;
        var tokens = new List<int>();
        foreach (var handle in metadata.TypeDefinitions)
        {
            var type = metadata.GetTypeDefinition(handle);
            var properties = type.GetProperties()
                .Select(property => metadata.GetString(metadata.GetPropertyDefinition(property).Name));
            if (
                type.Attributes.HasFlag(staticClass)
                && metadata.GetString(type.Name).EndsWith(Suffix, StringComparison.Ordinal)
                && properties.Contains(Property)
            )
            {
                tokens.Add(MetadataTokens.GetToken(handle));
            }
        }

        return tokens;
    }
}
