using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// Series as arrays of <c>[member, time, variable]</c>, which stream out. An irregular one is an array of
/// <c>[observation, variable]</c> with its members end to end, so that no reader can take it for a regular one.
/// </summary>
internal static class TrajectoryCodec
{
    public static void Write(EntryWriter entry, Trajectory trajectory)
    {
        if (trajectory.IsRegular)
        {
            WriteCoordinates(entry, trajectory);
            WriteSeries(entry, "samples", trajectory, "time", "variable");
            return;
        }

        WriteAllButValues(entry, "samples", trajectory, "variable");
        entry.Part("samples").Flag("irregular", true);
        entry.Grid(
            "samples",
            [("samples.observation", trajectory.SampleCounts.Sum()), ("variable", trajectory.VariableCount)],
            Values(trajectory),
            NetCdfAttribute.Of("_FillValue", double.NaN)
        );
    }

    public static Trajectory Read(EntryReader entry)
    {
        if (!IsIrregular(entry))
        {
            return ReadSeries(entry, "samples", "variable");
        }

        EntryReader about = entry.Part("samples");
        string[] names = entry.Texts("variable");
        SampleTimes times = ReadTimes(about, null);
        double[][] values = entry.Segments(
            "samples",
            [.. Enumerable.Range(0, times.Members).Select(times.CountOf)],
            names.Length
        );
        entry.Check(!values.Any(member => Array.Exists(member, double.IsInfinity)), "samples", "has an infinite value");
        return MetadataCodec.Read(
            about,
            new Trajectory(about.Text("name"), names, times, new MemorySamples(values, names.Length), mayHaveGaps: true)
        );
    }

    public static bool IsIrregular(EntryReader entry) => entry.Has("samples.irregular");

    /// <summary>
    /// The attributes are those by which the CF conventions mark members and time, whatever a dimension is called.
    /// </summary>
    public static void WriteCoordinates(EntryWriter entry, Trajectory series)
    {
        entry.Wholes(
            "member",
            [.. Enumerable.Range(1, series.Members)],
            "member",
            NetCdfAttribute.Of("standard_name", "realization")
        );

        var times = new TimeCoordinate(series);
        entry.Grid("time", [("time", series.SampleCount)], times.Pieces, times.Attributes);
    }

    /// <summary>Writes a regular series.</summary>
    public static void WriteSeries(
        EntryWriter entry,
        string key,
        Trajectory? series,
        string timeAxis,
        string variableAxis
    )
    {
        if (series is null)
        {
            return;
        }

        WriteAllButValues(entry, key, series.RequireRegular(), variableAxis);
        entry.Grid(
            key,
            [("member", series.Members), (timeAxis, series.SampleCount), (variableAxis, series.VariableCount)],
            Values(series)
        );
    }

    /// <summary>
    /// Reads a regular series, which must have whichever of its three lengths are given. What an earlier format
    /// does not store is taken from <c>implied</c>.
    /// </summary>
    public static Trajectory ReadSeries(
        EntryReader entry,
        string key,
        string variableAxis,
        int? members = null,
        int? samples = null,
        int? variables = null,
        TrajectoryMetadata? implied = null
    )
    {
        string[] names = entry.Texts(variableAxis, variables);
        double[][] values = entry.Slices<double>(key, NetCdfType.Double, members, samples, names.Length);
        entry.Check(values.Length > 0, key, "is missing");
        entry.Check(
            Array.TrueForAll(values, member => Array.TrueForAll(member, double.IsFinite)),
            key,
            "has a sample that is not finite"
        );
        EntryReader about = entry.Part(key);
        int count = values[0].Length / names.Length;
        var times = SampleTimes.Even(values.Length, count, about.Positive("sample_interval"));
        if (about.Has("length"))
        {
            times = ReadTimes(about, values.Length);
            about.Check(times.Count == count, "length", "does not match the samples");
        }

        return MetadataCodec.Read(
            about,
            new Trajectory(
                about.Text("name"),
                names,
                times,
                new MemorySamples(values, names.Length),
                mayHaveGaps: false
            )
            {
                Metadata = implied ?? TrajectoryMetadata.None,
            }
        );
    }

    private static IEnumerable<ArraySegment<double>> Values(Trajectory series) =>
        Enumerable
            .Range(0, series.Members)
            .SelectMany(series.BlocksWithGaps)
            .Select(block => new ArraySegment<double>(block.Values, 0, block.Count * series.VariableCount));

    private static void WriteAllButValues(EntryWriter entry, string key, Trajectory series, string variableAxis)
    {
        EntryWriter about = entry.Part(key);
        about.Text("name", series.Name);
        about.Number("sample_interval", series.Times.Interval);
        entry.Texts(variableAxis, series.Names);
        MetadataCodec.Write(about, series);
        if (series is { IsRegular: true, Times.Listed: null })
        {
            return;
        }

        if (series.SampleCounts.Sum(count => (long)count) > int.MaxValue)
        {
            throw Failure.Limit(
                "TooLarge",
                $"A saved trajectory can list at most {int.MaxValue} times. Save some members of {series.Name} at a time."
            );
        }

        about.Wholes("length", series.SampleCounts, "segment");
        if (series.Times.Listed is { } listed)
        {
            about.Grid(
                "time",
                [("observation", series.SampleCounts.Sum())],
                listed.Select(times => new ArraySegment<double>(times))
            );
        }
    }

    private static SampleTimes ReadTimes(EntryReader about, int? members)
    {
        int[] lengths = about.Wholes("length", members);
        about.Check(lengths is not [] && lengths.Min() > 0, "length", "should be above zero");
        if (!about.Has("time"))
        {
            return SampleTimes.Even(lengths, about.Positive("sample_interval"));
        }

        double[][] listed = about.Segments("time", lengths);
        about.Check(Array.TrueForAll(listed, SampleTimes.Rise), "time", "does not rise");
        return new SampleTimes(listed, about.Has("sample_interval") ? about.Positive("sample_interval") : null);
    }
}
