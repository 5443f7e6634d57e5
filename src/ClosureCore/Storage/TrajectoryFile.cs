using ClosureCore.Foundation;
using ClosureCore.Import;
using ClosureCore.Simulation;
using ClosureCore.Storage.Saved;

namespace ClosureCore.Storage;

/// <summary>Reads trajectories from delimited text, NumPy, NetCDF and HDF5 files.</summary>
public static class TrajectoryFile
{
    /// <summary>
    /// Members' intervals may differ by this share, which covers times that were rounded when written.
    /// </summary>
    private const double IntervalTolerance = 1e-4;

    /// <summary>
    /// Reads and checks every value. Small data is then held in memory; large data is read again from the files
    /// whenever it is needed, and refused if they have changed.
    /// </summary>
    /// <param name="paths">The files. Their members become the members of one trajectory, in order.</param>
    /// <param name="options">What to take, and answers to what the files leave open.</param>
    /// <param name="monitor">Cancels and watches the work, and receives notes on what was detected.</param>
    /// <param name="warn">
    /// Receives guesses that the user should check. By default they join the monitor's notes.
    /// </param>
    public static Trajectory Read(
        IReadOnlyList<string> paths,
        TrajectoryFileOptions? options = null,
        WorkMonitor? monitor = null,
        Action<string>? warn = null
    )
    {
        options ??= new TrajectoryFileOptions();
        monitor ??= new WorkMonitor();
        options.Validate();
        var context = new ImportContext(
            options,
            monitor,
            warn ?? (warning => monitor.Note($"{warning}")),
            SavedSeries.Inspect
        );
        var files = new List<FileSamples>();
        foreach (string path in Distinct(paths))
        {
            files.Add(FileSamples.Open(path, context));
            CheckAlike(files[0], files[^1]);
        }

        SampleFile first = files[0].Contents;
        var source = new JoinedSamples([
            .. files.SelectMany(file => Enumerable.Range(0, file.Contents.Members).Select(member => (file, member))),
        ]);
        bool small =
            (double)sizeof(double) * source.Members.Length * first.SampleCount * first.Names.Count
            <= options.MemoryLimit;
        if (!small)
        {
            monitor.Note($"The values stay in their files, which must not change while the trajectory is in use.");
        }

        return new Trajectory(
            options.Name ?? Path.GetFileNameWithoutExtension(files[0].Path),
            first.Names,
            source.Members.Length,
            first.SampleCount,
            first.SampleInterval,
            small ? Load(source, first, monitor) : source
        )
        {
            Start = files.TrueForAll(file => file.Contents.Start == first.Start) ? first.Start : null,
        };
    }

    private static string[] Distinct(IReadOnlyList<string> paths)
    {
        if (paths.Count == 0 || paths.Any(path => string.IsNullOrEmpty(path) || path.Contains('\0')))
        {
            throw Failure.Argument("InvalidSetting", $"A path is missing or is not a path. Give at least one file.");
        }

        string[] full = [.. paths.Select(path => Path.GetFullPath(path))];
        return
            full.CountBy(
                    path => path,
                    OperatingSystem.IsWindows() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal
                )
                .FirstOrDefault(path => path.Value > 1)
                .Key
                is { } twice
            ? throw Failure.Argument(
                "RepeatedFile",
                $"'{twice}' is given twice, and equal members would make errors look smaller than they are. Give each file once."
            )
            : full;
    }

    private static void CheckAlike(FileSamples first, FileSamples other)
    {
        (SampleFile a, SampleFile b) = (first.Contents, other.Contents);
        if (a.SampleCount != b.SampleCount)
        {
            throw Failure.Data(
                "MembersDiffer",
                $"'{other.Path}' has {b.SampleCount} samples and '{first.Path}' has {a.SampleCount}, but members must be equally long. Give -SampleCount {Math.Min(a.SampleCount, b.SampleCount)} to take the start of each."
            );
        }

        if (Math.Abs(a.SampleInterval - b.SampleInterval) > IntervalTolerance * a.SampleInterval)
        {
            throw Failure.Data(
                "MembersDiffer",
                $"'{other.Path}' is sampled every {b.SampleInterval} and '{first.Path}' every {a.SampleInterval}, but members must share one interval. Import them apart."
            );
        }
    }

    private static MemorySamples Load(JoinedSamples source, SampleFile shape, WorkMonitor monitor)
    {
        monitor.Begin("Loading the samples", source.Members.Length);
        var members = new double[source.Members.Length][];
        for (int member = 0; member < members.Length; member++)
        {
            members[member] = new double[shape.SampleCount * shape.Names.Count];
            source.Read(member, 0, members[member]);
            monitor.Advance(1);
        }

        return new MemorySamples(members, shape.Names.Count);
    }

    private sealed record JoinedSamples((FileSamples File, int Member)[] Members) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination) =>
            Members[member].File.Read(Members[member].Member, start, destination);
    }
}
