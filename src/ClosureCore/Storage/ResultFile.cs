using ClosureCore.Foundation;
using ClosureCore.Storage.Csv;
using ClosureCore.Storage.Saved;
using ClosureCore.Storage.Saved.Codecs;

namespace ClosureCore.Storage;

/// <summary>Saves results of any type to one NetCDF file, and loads them with the same bits.</summary>
public static class ResultFile
{
    /// <summary>Saves results. If the write fails or is cancelled, a file that was at the path stays whole.</summary>
    /// <param name="results">
    /// Systems, trajectories, runs, operators, reduced models, statistics, comparisons, experiments or measures of
    /// dynamics; for .csv, also rows of a sweep.
    /// </param>
    /// <param name="path">
    /// The file. One that ends in .csv gets the results' curves or table, which cannot be loaded again.
    /// </param>
    /// <param name="overwrite">Whether to replace a file that exists.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static void Save(
        IReadOnlyList<object> results,
        string path,
        bool overwrite = false,
        WorkMonitor? monitor = null
    )
    {
        monitor ??= new WorkMonitor();
        if (!IsCsv(path) && results.Any(result => result is ITabular))
        {
            throw Failure.Argument(
                "WrongInputType",
                $"The rows of a sweep are written only as a table. Use a .csv path; the sweep's -Path keeps its results."
            );
        }

        if (results.Count == 0 || !results.All(CanHold))
        {
            throw Failure.Argument(
                "WrongInputType",
                $"Give one or more results of these types: {string.Join(", ", Codec.All.Select(codec => codec.Name))}."
            );
        }

        AtomicFile.Write(
            path,
            overwrite,
            IsCsv(path)
                ? stream => CsvWriter.Write(ResultTables.Of(results), stream, monitor)
                : stream => FileDraft.Write(results, stream, monitor)
        );
    }

    /// <summary>
    /// Checks a file's version and checksum, and gives its results in the order in which they were saved.
    /// </summary>
    /// <param name="path">A NetCDF file that <see cref="Save"/> wrote, in this release or an earlier one.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    public static IReadOnlyList<object> Load(string path, WorkMonitor? monitor = null) =>
        SavedFile.Read(path, monitor ?? new WorkMonitor());

    internal static bool CanHold(object result) => Codec.Knows(result) || result is ITabular;

    /// <summary>Whether a path asks for CSV. One that promises a format which is not written is refused.</summary>
    internal static bool IsCsv(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".CSV" => true,
            ".TSV"
            or ".TXT"
            or ".JSON"
            or ".XML"
            or ".XLSX"
            or ".NPY"
            or ".NPZ"
            or ".MAT"
            or ".H5"
            or ".HDF5"
            or ".EQS" => throw Failure.Argument(
                "UnknownFormat",
                $"Results are not written as {Path.GetExtension(path)} files. Use .nc to keep everything, or .csv for curves and tables."
            ),
            _ => false,
        };
}
