using System.Text;

namespace ClosureCore.Tests;

/// <summary>A temporary folder that is removed with everything in it.</summary>
internal sealed class ScratchFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("closure-");
    private int _count;

    public string PathOf(string? name = null) =>
        Path.Combine(_folder.FullName, name ?? $"file{Interlocked.Increment(ref _count)}");

    public string Write(byte[] bytes, string? name = null)
    {
        string path = PathOf(name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public string Write(string text, string? name = null) => Write(Encoding.UTF8.GetBytes(text), name);

    public void Dispose() => _folder.Delete(recursive: true);
}
