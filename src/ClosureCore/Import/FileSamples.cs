using ClosureCore.Foundation;
using ClosureCore.Import.Arrays;
using ClosureCore.Import.NetCdf;
using ClosureCore.Import.Tables;
using ClosureCore.Simulation;

namespace ClosureCore.Import;

/// <summary>
/// The samples of one file, which is open only during a read and must stay as it was when it was checked.
/// </summary>
internal sealed class FileSamples : ISampleSource
{
    private readonly (long Length, DateTime Written) _stamp;

    private FileSamples(InputFile file, ImportContext context)
    {
        Path = file.Path;
        _stamp = file.Stamp;
        Contents = Inspect(file, context);
        CheckUnchanged(file);
    }

    public string Path { get; }

    public SampleFile Contents { get; }

    public static FileSamples Open(string path, ImportContext context)
    {
        using InputFile file = InputFile.Open(path);
        context.Path = path;
        return new FileSamples(file, context);
    }

    public void Read(int member, int start, Span<double> destination)
    {
        using InputFile file = InputFile.Open(Path);
        CheckUnchanged(file);
        Contents.Read(file, member, start, destination);
        CheckUnchanged(file);
    }

    /// <summary>Tells the format from the first bytes, whatever the file is called.</summary>
    private static SampleFile Inspect(InputFile file, ImportContext context)
    {
        Span<byte> head = stackalloc byte[8];
        head = head[..file.ReadSome(0, head)];
        if (head.StartsWith(NetCdfFormat.Magic) && head.Length > 3 && head[3] < '\t')
        {
            return ClassicFile.Inspect(file, context);
        }

        IReadOnlyList<StoredArray>? arrays = head.StartsWith(NpyFile.Magic)
            ? NpyFile.Arrays(file)
            : HdfFile.TryOpen(file, context)?.Arrays(file);
        if (arrays is not null)
        {
            return ArrayImport.Inspect(file, arrays, context);
        }

        string? other = head switch
        {
            [(byte)'P', (byte)'K', 3, 4, ..] =>
                "a zip archive, as .npz and .xlsx files are. Unpack the .npy files from it, or save the sheet as CSV",
            [0x1F, 0x8B, ..] => "compressed with gzip. Unpack it first",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Office document. Save the sheet as CSV",
            [0x0E, 3, 0x13, 1, ..] => "an HDF4 file. Convert it to NetCDF",
            _ => null,
        };
        return other is null
            ? TableImport.Inspect(file, context)
            : throw Failure.Data("UnknownFormat", $"'{file.Path}' is {other}.");
    }

    private void CheckUnchanged(InputFile file)
    {
        if (file.Stamp != _stamp)
        {
            throw Failure.Data(
                "FileChanged",
                $"'{Path}' has changed since its import began. Import it again once nothing is writing to it."
            );
        }
    }
}
