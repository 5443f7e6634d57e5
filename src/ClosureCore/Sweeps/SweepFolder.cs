using ClosureCore.Foundation;

namespace ClosureCore.Sweeps;

/// <summary>
/// A sweep's durable state: one file for each finished case, named by its key. Any number of processes may share it.
/// </summary>
internal sealed class SweepFolder(string root)
{
    private const string Extension = ".json";

    // Far above any real file, whose largest parts are the equations and the initial states.
    private const long LargestFile = 256 << 20;

    public string Root { get; } = Path.GetFullPath(root);

    public bool Exists => Directory.Exists(Cases);

    private string Cases => Path.Combine(Root, "cases");

    /// <summary>Does something to the files of a sweep, and explains a failure.</summary>
    public static void Use(string path, Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Failure.Unavailable(
                "SweepFolderUnusable",
                $"'{path}' cannot hold a sweep: {error.Message} Give a folder that you can write to.",
                error
            );
        }
    }

    public void Create()
    {
        FilePath.RequireLegalName(root);
        Use(Root, () => Directory.CreateDirectory(Cases));
    }

    public string PathOf(string key) => Path.Combine(Cases, key + Extension);

    /// <summary>The keys that have a file, whole or not. Others, as macOS adds to a copy, are no cases.</summary>
    public HashSet<string> Keys()
    {
        HashSet<string> keys = [];
        Use(Root, () =>
            keys.UnionWith(
                Directory
                    .EnumerateFiles(Cases, "*" + Extension)
                    .Select(file => Path.GetFileNameWithoutExtension(file))
                    .Where(CaseFile.IsKey)
            )
        );
        return keys;
    }

    /// <summary>The stored result, or null if it is absent, damaged or that of another case.</summary>
    public CaseResult? Load(string key) => LoadCase(key)?.Result;

    /// <summary>The same, with the case that it belongs to.</summary>
    public StoredCase? LoadCase(string key)
    {
        try
        {
            var file = new FileInfo(PathOf(key));
            if (!file.Exists || file.Length > LargestFile)
            {
                return null;
            }

            // On Windows a plain reader would keep another sweep from replacing the file.
            using var reader = new StreamReader(
                file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete)
            );
            return CaseFile.Read(reader.ReadToEnd()) is { } stored && stored.Key == key ? stored : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Save(string key, string file) => AtomicFile.WriteText(PathOf(key), overwrite: true, file);
}
