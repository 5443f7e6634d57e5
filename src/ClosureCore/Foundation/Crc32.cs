namespace ClosureCore.Foundation;

/// <summary>The checksum of zip archives and PNG files (ISO 3309).</summary>
internal static class Crc32
{
    private static readonly uint[] Table =
    [
        .. Enumerable
            .Range(0, 256)
            .Select(start =>
                Enumerable.Range(0, 8).Aggregate((uint)start, (crc, _) => (crc >> 1) ^ ((crc & 1) * 0xEDB88320))
            ),
    ];

    /// <summary>The checksum of some bytes, which may follow others whose checksum is given.</summary>
    public static uint Of(ReadOnlySpan<byte> bytes, uint before = 0)
    {
        uint crc = ~before;
        foreach (byte value in bytes)
        {
            crc = Table[(byte)crc ^ value] ^ (crc >> 8);
        }

        return ~crc;
    }
}
