using System.Security.Cryptography;
using ClosureCore.Foundation;

namespace ClosureCore.Storage.Saved;

/// <summary>What marks a file of saved results, as docs/reference/file-format.md describes it.</summary>
internal static class FileFormat
{
    public const string Name = "ClosureModule";

    /// <summary>
    /// Rises only when an earlier release would misread a file, or call it damaged. A field that it can ignore needs no
    /// new version.
    /// </summary>
    public const int Version = 3;

    public const string Checksum = "checksum";
    public const int ChecksumLength = 64;

    /// <summary>The full name of a field. The only result of a file has the empty path.</summary>
    public static string Join(string path, string key) => path.Length == 0 ? key : $"{path}.{key}";

    public static string PathOfResult(int index, int count) => count == 1 ? "" : Message.Of($"result{index + 1}");

    /// <summary>The SHA-256 digest, in hexadecimal, of every byte but those that hold the digest itself.</summary>
    /// <param name="read">Fills a buffer from an offset of the file.</param>
    /// <param name="length">The length of the file.</param>
    /// <param name="place">Where the digest is kept.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static byte[] Digest(Action<long, Span<byte>> read, long length, long place, WorkMonitor monitor)
    {
        monitor.Begin("Computing the checksum", length);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[1 << 16];
        foreach ((long start, long end) in new[] { (0, place), (place + ChecksumLength, length) })
        {
            for (long offset = start; offset < end; offset += buffer.Length)
            {
                Span<byte> piece = buffer.AsSpan(0, (int)Math.Min(buffer.Length, end - offset));
                read(offset, piece);
                hash.AppendData(piece);
                monitor.Advance(piece.Length);
            }
        }

        return System.Text.Encoding.ASCII.GetBytes(Convert.ToHexStringLower(hash.GetHashAndReset()));
    }
}
