using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;

namespace ClosureCore.Storage.Saved;

/// <summary>
/// The names and shapes of a file that is to be written. Values are fetched, piece by piece, only as they go out.
/// </summary>
internal sealed class FileDraft(WorkMonitor monitor)
{
    private readonly List<(NetCdfVariable Variable, Action<NetCdfWriter> Write)> _variables = [];

    public List<NetCdfAttribute> Attributes { get; } = [];

    /// <summary>The path of each object that is already in the file.</summary>
    public Dictionary<object, string> Paths { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>Fields that point to an object if the file comes to hold it.</summary>
    public List<(EntryWriter Field, object Target)> Links { get; } = [];

    public static void Write(IReadOnlyList<object> results, Stream stream, WorkMonitor monitor)
    {
        var draft = new FileDraft(monitor);
        var root = new EntryWriter(draft, "");
        root.Text("format", FileFormat.Name);
        root.Whole("format_version", FileFormat.Version);
        root.Text("written_by", Product.Version);
        root.Whole("result_count", results.Count);
        foreach ((int index, object result) in results.Index())
        {
            monitor.Advance(0);
            new EntryWriter(draft, FileFormat.PathOfResult(index, results.Count)).Hold(result);
        }

        foreach ((EntryWriter field, object target) in draft.Links.Where(link => draft.Paths.ContainsKey(link.Target)))
        {
            field.Hold(target);
        }

        draft.Write(stream);
    }

    public void Add<T>(NetCdfVariable variable, IEnumerable<ArraySegment<T>> pieces)
        where T : unmanaged
    {
        void Send(NetCdfWriter writer)
        {
            foreach (ArraySegment<T> piece in pieces)
            {
                writer.Write<T>(variable, piece);
                monitor.Advance(piece.Count);
            }
        }

        _variables.Add((variable, Send));
    }

    private void Write(Stream stream)
    {
        var checksum = new NetCdfVariable(
            FileFormat.Checksum,
            NetCdfType.Char,
            [new NetCdfDimension("checksum_length", FileFormat.ChecksumLength)]
        );

        // Only the last variable may pass 4 GiB.
        var ordered = _variables
            .OrderBy(entry => entry.Variable.Count > int.MaxValue / sizeof(double) ? entry.Variable.Count : 0)
            .ToList();
        var writer = new NetCdfWriter(stream, Attributes, [checksum, .. ordered.Select(entry => entry.Variable)]);
        writer.Write<byte>(checksum, new byte[FileFormat.ChecksumLength]);
        long place = stream.Position - FileFormat.ChecksumLength;
        monitor.Begin("Writing the values", ordered.Sum(entry => entry.Variable.Count));
        ordered.ForEach(entry => entry.Write(writer));
        writer.Complete();
        void Read(long offset, Span<byte> piece)
        {
            stream.Position = offset;
            stream.ReadExactly(piece);
        }

        byte[] digest = FileFormat.Digest(Read, stream.Length, place, monitor);
        stream.Position = place;
        stream.Write(digest);
    }
}
