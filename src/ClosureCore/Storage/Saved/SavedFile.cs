using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;

namespace ClosureCore.Storage.Saved;

/// <summary>An open file of saved results.</summary>
internal sealed class SavedFile
{
    private readonly InputFile _file;
    private double _claimed;

    /// <summary>Checks the version and the checksum.</summary>
    public SavedFile(InputFile file, NetCdfHeader header, WorkMonitor monitor)
    {
        (_file, Monitor, Reader) = (file, monitor, new NetCdfReader(file, header));
        Attributes = header.Attributes.ToDictionary(attribute => attribute.Name);
        Variables = header.Variables.ToDictionary(variable => variable.Name);
        long version = Root.Whole("format_version", 1);
        if (version > FileFormat.Version)
        {
            throw Newer(
                Message.Of($"has format version {version}, and this release reads versions up to {FileFormat.Version}")
            );
        }

        if (
            Variables.GetValueOrDefault(FileFormat.Checksum)
                is not { Type: NetCdfType.Char, Count: FileFormat.ChecksumLength, IsRecord: false } checksum
            || !Reader
                .ReadAll<byte>(checksum)
                .SequenceEqual(FileFormat.Digest(file.Read, file.Length, header.LayoutOf(checksum).Offset, monitor))
        )
        {
            throw Failure.Data(
                "ChecksumMismatch",
                $"'{file.Path}' does not match its checksum, so it was damaged or edited after it was saved. Copy the original again, or save the result again."
            );
        }
    }

    public NetCdfReader Reader { get; }

    public WorkMonitor Monitor { get; }

    public Dictionary<string, NetCdfAttribute> Attributes { get; }

    public Dictionary<string, NetCdfVariable> Variables { get; }

    /// <summary>The objects read so far, by path.</summary>
    public Dictionary<string, object> Objects { get; } = [];

    public EntryReader Root => new(this, "");

    public static bool IsMarked(NetCdfHeader header) =>
        header.Attributes.Any(attribute => attribute is { Name: "format", Text: FileFormat.Name });

    public static object[] Read(string path, WorkMonitor monitor)
    {
        using InputFile input = InputFile.Open(path);
        Span<byte> magic = stackalloc byte[NetCdfFormat.Magic.Length];
        NetCdfHeader? header = NetCdfFormat.Magic.StartsWith(magic[..input.ReadSome(0, magic)])
            ? new NetCdfHeader(input)
            : null;
        if (header is null || !IsMarked(header))
        {
            throw Failure.Data(
                "NotClosureData",
                $"'{path}' is not a NetCDF file as Export-ClosureData writes it. To read series from other files, CSV included, use Import-Trajectory."
            );
        }

        (long, DateTime) stamp = input.Stamp;
        var file = new SavedFile(input, header, monitor);
        int count = file.Root.PartCount("result_count", 1);
        monitor.Begin($"Reading {Path.GetFileName(path)}", header.Variables.Sum(variable => variable.Count));
        try
        {
            object[] results =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(index => new EntryReader(file, FileFormat.PathOfResult(index, count)).Held<object>()),
            ];
            return input.Stamp == stamp
                ? results
                : throw Failure.Data(
                    "FileChanged",
                    $"'{path}' changed while it was read. Import it again once nothing is writing to it."
                );
        }
        catch (ClosureException error)
            when (error.Kind is FailureKind.InvalidArgument or FailureKind.InvalidEquations or FailureKind.InvalidResult
            )
        {
            throw Failure.Data(
                "DamagedFile",
                $"'{path}' holds something that this release cannot use. {error.Message}",
                error
            );
        }
    }

    /// <summary>
    /// Counts memory that is about to be taken, and refuses once the file's results would not fit together.
    /// </summary>
    public void Claim(double bytes) =>
        Require.Memory(
            _claimed += bytes,
            $"Loading '{_file.Path}'",
            "Read its series with Import-Trajectory, which leaves them in the file, or use a machine with more memory."
        );

    public ClosureException Damaged(string fault) =>
        Failure.Data("DamagedFile", $"'{_file.Path}' is not a valid file of results: {fault}. Save the result again.");

    public ClosureException Newer(string cause) =>
        Failure.Data(
            "NewerFormat",
            $"'{_file.Path}' {cause}. It was written by ClosureModule {Attributes.GetValueOrDefault("written_by")?.Text}, and this is {Product.Version}. Update the module."
        );

    /// <summary>
    /// The error for stored numbers that belong to another analysis of the equations than this release makes.
    /// </summary>
    public ClosureException Mismatch(string field) =>
        Failure.Data(
            "AnalysisDiffers",
            $"This release reads the equations in '{_file.Path}' differently from the one that saved it ('{field}' differs), so the stored numbers would be misread. Open it with ClosureModule {Attributes.GetValueOrDefault("written_by")?.Text}."
        );
}
