using System.Collections.Concurrent;

namespace ClosureCore.Foundation;

/// <summary>
/// Warnings about the process rather than about one result. The next cmdlet shows each of them, once.
/// </summary>
internal static class Notices
{
    private static readonly ConcurrentDictionary<string, bool> Posted = new();
    private static readonly ConcurrentQueue<string> Waiting = new();

    public static void Post(string notice)
    {
        if (Posted.TryAdd(notice, true))
        {
            Waiting.Enqueue(notice);
        }
    }

    public static string? Take() => Waiting.TryDequeue(out string? notice) ? notice : null;
}
