using System.Buffers;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using PureHDF;
using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace ClosureCore.Import.Arrays;

/// <summary>
/// Reads boxes of one HDF5 dataset. Chunks often span a long time and few variables, so that every block of samples
/// would unpack most of the file. Each is therefore unpacked once, in a tile of whole chunks, and kept in scratch
/// space.
/// </summary>
internal sealed class HdfDataset(string path, ElementType type, long[] shape, ulong[]? chunk, ScratchStore scratch)
{
    private const int TileBytes = 1 << 22,
        MostTileChunks = 1 << 14,
        LargestChunk = 1 << 30;

    /// <summary>Deflate cannot shrink anything by more than this factor.</summary>
    private const int BestCompression = 1032;

    private readonly Dictionary<long, ByteReader> _tiles = [];
    private readonly double _size = shape.Aggregate((double)type.Size, (bytes, length) => bytes * length);

    /// <summary>
    /// PureHDF does not tell a dataset's byte order, and hands over raw bytes in either. It does refuse to read
    /// big-endian values as numbers, so one value is asked for.
    /// </summary>
    public static bool IsBigEndian(NativeDataset dataset)
    {
        var first = new HyperslabSelection(
            dataset.Space.Rank,
            new ulong[dataset.Space.Rank],
            [.. Enumerable.Repeat(1UL, dataset.Space.Rank)]
        );
        var access = new H5DatasetAccess(ChunkCache: new BlankChunks());
        try
        {
            _ = dataset.Type.Size switch
            {
                2 => dataset.Read<short[]>(access, first),
                4 => dataset.Read<int[]>(access, first),
                8 => dataset.Read<long[]>(access, first),
                _ => (Array?)null,
            };
            return false;
        }
        catch (Exception error)
            when (error.GetBaseException().Message.StartsWith("Byte order", StringComparison.Ordinal))
        {
            return true;
        }
    }

    public void Read(InputFile file, ByteWindow _, Box box, Span<double> destination, long[] steps)
    {
        if (_size > (double)file.Length * (chunk is null ? 1 : BestCompression))
        {
            throw Failure.Data(
                "TruncatedFile",
                $"'{path}' claims {_size:0} bytes, which the {file.Length} bytes of '{file.Path}' cannot hold. It is damaged or was never filled. Write the file again."
            );
        }

        if (chunk is null)
        {
            Decode(Fetch(file, box, bytes => Copy(bytes.ToArray())), box, box, destination, steps);
            return;
        }

        long[] tile = TileShape(file),
            first = [.. box.Start.Zip(tile, (start, size) => start / size)];
        long[] tileStrides = Box.Strides([.. shape.Zip(tile, (length, size) => ((length - 1) / size) + 1)]);
        var touched = new Box(
            first,
            [.. tile.Select((size, axis) => ((box.Start[axis] + box.Count[axis] - 1) / size) - first[axis] + 1)]
        );
        foreach (long[] index in touched.Indices())
        {
            long[] corner = [.. index.Zip(tile, (i, size) => i * size)],
                start = [.. corner.Zip(box.Start, Math.Max)];
            var held = new Box(corner, [.. tile.Select((size, axis) => Math.Min(size, shape[axis] - corner[axis]))]);
            var part = new Box(
                start,
                [
                    .. start.Select(
                        (from, axis) => Math.Min(corner[axis] + tile[axis], box.Start[axis] + box.Count[axis]) - from
                    ),
                ]
            );
            int offset = (int)Box.Offset(start.Zip(box.Start, (from, origin) => from - origin), steps);
            Decode(Tile(file, Box.Offset(index, tileStrides), held), held, part, destination[offset..], steps);
        }
    }

    private static ByteReader Copy(byte[] bytes) =>
        (offset, destination) => bytes.AsSpan((int)offset, destination.Length).CopyTo(destination);

    private static ulong[] Unsigned(long[] values) => [.. values.Select(value => (ulong)value)];

    private void Decode(ByteReader source, Box held, Box part, Span<double> destination, long[] steps)
    {
        using var bytes = new ByteWindow(source, held.Size * type.Size);
        var within = new Box([.. part.Start.Zip(held.Start, (from, origin) => from - origin)], part.Count);
        new StridedLayout(type, 0, Box.Strides(held.Count, type.Size)).Read(bytes, within, destination, steps);
    }

    private ByteReader Tile(InputFile file, long number, Box held)
    {
        lock (_tiles)
        {
            return _tiles.TryGetValue(number, out ByteReader? tile)
                ? tile
                : _tiles[number] = Fetch(file, held, bytes => scratch.Keep(bytes.Span, _size));
        }
    }

    /// <summary>As many whole chunks as make a few megabytes, gathered along the last axes first.</summary>
    private long[] TileShape(InputFile file)
    {
        double bytes = chunk!.Take(shape.Length).Aggregate((double)type.Size, (size, length) => size * length);
        if (chunk!.Length < shape.Length || bytes is < 1 or > LargestChunk)
        {
            throw Failure.Limit(
                "ChunkTooLarge",
                $"'{path}' in '{file.Path}' has chunks of {bytes:0} bytes, and the limit is {LargestChunk}. Convert the file with 'nccopy -k cdf5'."
            );
        }

        var tile = new long[shape.Length];
        long room = Math.Clamp(TileBytes / (long)bytes, 1, MostTileChunks);
        for (int axis = shape.Length - 1; axis >= 0; axis--)
        {
            long taken = Math.Min(room, ((shape[axis] - 1) / (long)chunk[axis]) + 1);
            tile[axis] = taken * (long)chunk[axis];
            room /= taken;
        }

        return tile;
    }

    private ByteReader Fetch(InputFile file, Box box, Func<Memory<byte>, ByteReader> keep)
    {
        int size = (int)box.Size * type.Size;
        byte[] buffer = ArrayPool<byte>.Shared.Rent(size);
        ByteReader kept = keep(HdfFile.Use(file, root =>
            {
                var selection = new HyperslabSelection(shape.Length, Unsigned(box.Start), Unsigned(box.Count));
                ((NativeDataset)root.Dataset(path)).Read(
                    new H5DatasetAccess(ChunkCache: new TileChunks()),
                    buffer.AsSpan(0, size),
                    selection
                );
                return buffer.AsMemory(0, size);
            }));
        ArrayPool<byte>.Shared.Return(buffer);
        return kept;
    }

    /// <summary>Spares the unpacking of a chunk whose first value is not needed.</summary>
    private sealed class BlankChunks : IReadingChunkCache
    {
        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) => new byte[sizeof(long)];
    }

    /// <summary>
    /// Holds every chunk of one tile. The library's own cache unpacks a chunk of over 1 MB again for each row.
    /// </summary>
    private sealed class TileChunks : IReadingChunkCache
    {
        private readonly Dictionary<ulong, Memory<byte>> _chunks = [];

        public Memory<byte> GetChunk(ulong chunkIndex, Func<Memory<byte>> chunkReader) =>
            _chunks.TryGetValue(chunkIndex, out Memory<byte> chunk) ? chunk : _chunks[chunkIndex] = chunkReader();
    }
}
