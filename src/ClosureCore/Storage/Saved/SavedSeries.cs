using ClosureCore.Foundation;
using ClosureCore.Import;
using ClosureCore.Import.NetCdf;
using ClosureCore.Import.Time;
using ClosureCore.Simulation;

namespace ClosureCore.Storage.Saved;

/// <summary>
/// Lets the trajectory reader open a saved run or trajectory under its variables' own names, without loading it.
/// </summary>
internal static class SavedSeries
{
    /// <summary>
    /// The slow and fast series of a run, or those of a trajectory; null if the file is to be read as plain NetCDF.
    /// </summary>
    public static SampleFile? Inspect(InputFile input, NetCdfHeader header, ImportContext context)
    {
        if (!SavedFile.IsMarked(header))
        {
            return Cf.CfFile.Inspect(input, header, context);
        }

        // Arrays that are asked for by name can be read from any file, also from one that another program has saved
        // again.
        bool namesArrays =
            context.Options.Variables?.All(pattern =>
                header.Variables.Any(variable => variable.Name == NamePattern.Stem(pattern))
            ) == true;
        SavedFile file;
        try
        {
            file = new SavedFile(input, header, context.Monitor);
        }
        catch (ClosureException error) when (namesArrays && error.ErrorId == "ChecksumMismatch")
        {
            context.Warn($"The file does not match its checksum, so it was edited or damaged after it was saved.");
            return null;
        }

        EntryReader root = file.Root;
        if (Codecs.TrajectoryCodec.IsIrregular(root))
        {
            throw context.Refuse(
                "IrregularRecord",
                $"The saved trajectory has uneven times, gaps or members of different lengths. Load it with Import-ClosureData."
            );
        }

        (string Key, string Axis)[] keys = !root.Has("type")
            ? []
            : root.Text("type") switch
            {
                nameof(Trajectory) => [("samples", "variable")],
                nameof(ModelRun) =>
                [
                    ("slow", "slow_variable"),
                    .. root.Has("fast") ? [("fast", "fast_variable")] : Array.Empty<(string, string)>(),
                ],
                _ => [],
            };
        string[][] names = [.. keys.Select(entry => root.Texts(entry.Axis))];
        string[] all = [.. names.SelectMany(some => some)];
        if (namesArrays && !context.Options.Variables!.Any(pattern => NamePattern.Find(pattern, all) is not []))
        {
            return null;
        }

        if (keys is [])
        {
            throw context.Refuse(
                "NotASeries",
                $"The file holds saved results, and not a single run or trajectory. Use Import-ClosureData, or name an array with -Variable, such as full_run.slow."
            );
        }

        NetCdfVariable? first = root.Variable(keys[0].Key, NetCdfType.Double, null, null, names[0].Length);
        root.Check(first is not null, keys[0].Key, "is missing");
        (long members, long samples) = (first!.Dimensions[0].Length, first.Dimensions[1].Length);
        context.CheckVariableCount(Math.Max(members, all.Length));
        int[] chosen = context.Choose(all);
        (NetCdfVariable, (int From, int To)[])[] sources =
        [
            .. keys.Select(
                (entry, i) =>
                    (
                        root.Variable(entry.Key, NetCdfType.Double, members, samples, names[i].Length)!,
                        chosen
                            .Select(
                                (place, column) => (From: place - names.Take(i).Sum(some => some.Length), To: column)
                            )
                            .Where(move => move.From >= 0 && move.From < names[i].Length)
                            .ToArray()
                    )
            ),
        ];
        double stored = root.Part(keys[0].Key).Positive("sample_interval"),
            interval = context.Options.SampleInterval ?? stored;
        if (interval != stored)
        {
            context.Warn($"-SampleInterval {interval} replaces the saved interval of {stored}.");
        }

        EntryReader about = root.Part(keys[0].Key);
        string[] units =
        [
            .. keys.Zip(names)
                .SelectMany(series =>
                    Codecs.MetadataCodec.ReadUnits(root.Part(series.First.Key), series.Second.Length)
                ),
        ];
        int skip = context.Options.SkipSamples;
        Timeline? dates = Codecs.MetadataCodec.ReadDates(about);
        SampleReader read = Reader(header, sources, chosen.Length);
        return new SampleFile(
            [.. chosen.Select(place => all[place])],
            [.. chosen.Select(place => units[place])],
            (int)members,
            context.SamplesToTake(Math.Max(0, samples - skip)),
            new Timing(interval)
            {
                Start = interval == stored ? about.NumberOrNull("start") + (skip * stored) : null,
                Unit = interval == stored ? Codecs.MetadataCodec.ReadTimeUnit(about) : "",
                Dates = dates?.From(skip),
                Own = about.NumberOrNull("start") is { } start
                    ? new(
                        start + (skip * stored),
                        stored,
                        new(Codecs.MetadataCodec.ReadTimeUnit(about)),
                        ClockKind.Time
                    )
                    : null,
            },
            (source, member, from, destination) => read(source, member, from + skip, destination)
        );
    }

    private static SampleReader Reader(
        NetCdfHeader header,
        (NetCdfVariable Variable, (int From, int To)[] Moves)[] sources,
        int width
    ) =>
        (input, member, start, destination) =>
        {
            const int BlockValues = 1 << 13;
            var reader = new NetCdfReader(input, header);
            foreach (
                (NetCdfVariable variable, (int From, int To)[] moves) in sources.Where(source =>
                    source.Moves.Length > 0
                )
            )
            {
                int stored = (int)variable.Dimensions[2].Length,
                    count = destination.Length / width,
                    most = Math.Max(1, Math.Min(count, BlockValues / stored));
                var block = new double[most * stored];
                for (int sample = 0; sample < count; sample++)
                {
                    if (sample % most == 0)
                    {
                        reader.Read(
                            variable,
                            ((member * variable.Dimensions[1].Length) + start + sample) * stored,
                            block.AsSpan(0, Math.Min(most, count - sample) * stored)
                        );
                    }

                    foreach ((int from, int to) in moves)
                    {
                        double value = block[(sample % most * stored) + from];
                        destination[(sample * width) + to] = double.IsFinite(value)
                            ? value
                            : throw Failure.Data(
                                "DamagedFile",
                                $"'{input.Path}' has a sample that is not finite. Save the result again."
                            );
                    }
                }
            }
        };
}
