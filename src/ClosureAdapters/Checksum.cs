using System.IO.Hashing;

namespace ClosureAdapters;

/// <summary>CRC-32, the checksum of zip archives and PNG files (ISO 3309).</summary>
internal static class Checksum
{
    public static uint Of(ReadOnlySpan<byte> bytes) => Crc32.HashToUInt32(bytes);

    /// <summary>The checksum of blocks that follow one another.</summary>
    public static uint OfBlocks(IEnumerable<ReadOnlyMemory<byte>> blocks)
    {
        var crc = new Crc32();
        foreach (ReadOnlyMemory<byte> block in blocks)
        {
            crc.Append(block.Span);
        }

        return crc.GetCurrentHashAsUInt32();
    }
}
