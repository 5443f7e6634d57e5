using System.IO.Compression;
using ClosureAdapters;
using ClosureCore.Foundation;

namespace ClosureCore.Import.Binary;

/// <summary>Unpacks gzip files and zip archives, and checks them against their sums.</summary>
internal static class Archives
{
    private const int MostEntries = 100_000;

    /// <summary>
    /// The stream takes an early end for a proper one. So a second part is put after the file, which comes out only if
    /// the file is whole.
    /// </summary>
    public static InputFile Gunzip(InputFile file, ImportContext context)
    {
        byte[] mark = "The file is whole."u8.ToArray();
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
        {
            packer.Write(mark);
        }

        byte[] tail = packed.ToArray();
        void Joined(long offset, Span<byte> destination)
        {
            int own = (int)Math.Clamp(file.Length - offset, 0, destination.Length);
            file.Read(offset, destination[..own]);
            tail.AsSpan((int)Math.Max(0, offset - file.Length), destination.Length - own).CopyTo(destination[own..]);
        }

        InputFile plain = context.Scratch.Unpack(
            file,
            () =>
                new GZipStream(
                    new InputStream(InputFile.Of(file.Path, file.Length + tail.Length, Joined)),
                    CompressionMode.Decompress
                ),
            context.Monitor
        );
        var end = new byte[mark.Length];
        return
            plain.Length >= mark.Length
            && plain.ReadSome(plain.Length - mark.Length, end) > 0
            && end.SequenceEqual(mark)
            ? InputFile.Of(file.Path, plain.Length - mark.Length, plain.Read)
            : throw context.Refuse(
                "TruncatedFile",
                $"The gzip file is truncated, or has other bytes after its end. Copy or write it again."
            );
    }

    /// <summary>The files in an archive, each with the way to unpack it.</summary>
    public static (string Name, long Length, Func<InputFile> Unpack)[] Entries(InputFile file, ImportContext context)
    {
        ZipArchiveEntry[] entries;
        try
        {
            entries = [.. new ZipArchive(new InputStream(file)).Entries];
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ArgumentException)
        {
            throw context.Refuse(
                "DamagedFile",
                $"The zip archive is truncated or damaged: {error.Message} Copy or write it again."
            );
        }

        // Entries that overlap could unpack to any size.
        if (
            entries.Length > MostEntries
            || entries.Sum(entry => Math.Abs((double)entry.CompressedLength)) > file.Length
        )
        {
            throw Failure.Limit(
                "TooManyObjects",
                $"'{file.Path}' is damaged, or holds more than {MostEntries} files. Save the arrays you need to a new file."
            );
        }

        InputFile Unpack(ZipArchiveEntry entry)
        {
            InputFile plain = context.Scratch.Unpack(file, entry.Open, context.Monitor);
            return Checksum.OfBlocks(Blocks(plain, context.Monitor)) == entry.Crc32 || context.Options.IgnoreChecksums
                ? plain
                : throw context.Refuse(
                    "DamagedFile",
                    $"'{entry.FullName}' is damaged or encrypted: it does not match its checksum. Copy or write the file again."
                );
        }

        return
        [
            .. entries
                .Where(entry => entry.Name.Length > 0)
                .Select(entry => (entry.FullName, entry.Length, (Func<InputFile>)(() => Unpack(entry)))),
        ];
    }

    private static IEnumerable<ReadOnlyMemory<byte>> Blocks(InputFile file, WorkMonitor monitor)
    {
        var block = new byte[Math.Min(file.Length, 1 << 16)];
        for (long at = 0; at < file.Length; at += block.Length)
        {
            monitor.Advance(0);
            yield return block.AsMemory(0, file.ReadSome(at, block));
        }
    }
}
