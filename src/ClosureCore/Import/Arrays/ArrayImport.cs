using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Storage;

namespace ClosureCore.Import.Arrays;

/// <summary>Turns the arrays of a binary file into checked samples.</summary>
internal sealed class ArrayImport(InputFile file, ImportContext context)
{
    public static SampleFile Inspect(InputFile file, IReadOnlyList<StoredArray> arrays, ImportContext context) =>
        new ArrayImport(file, context).Inspect([.. arrays.Where(array => array.Axes.Count > 0)]);

    private static SampleReader Reader(ArraySeries[] series, int width) =>
        (file, member, start, destination) =>
        {
            using var bytes = new ByteWindow(file.Read, file.Length);
            foreach (ArraySeries one in series)
            {
                one.Read(file, bytes, member, start, destination, width);
            }
        };

    private SampleFile Inspect(StoredArray[] all)
    {
        StoredArray[] wanted = Wanted(all);
        var axes = new ArrayAxes(all, wanted, context);
        PlacedArray[] placed = Series(all, wanted, axes);
        context.CheckVariableCount(
            Math.Max(placed.Sum(array => array.Width), placed.Select(array => array.Members).DefaultIfEmpty().Max())
        );
        List<Element> elements =
        [
            .. placed.SelectMany(array =>
                array
                    .Elements()
                    .Select(index => new Element(array, index, NamePattern.Element(array.Array.Name, index)))
            ),
        ];
        Element? times = null;
        bool counts = axes.TimesAreCounts;
        if (axes.Times is { } coordinate)
        {
            PlacedArray source = axes.Place(coordinate);
            times = new Element(source, new long[source.ElementAxes.Length], $"'{coordinate.Name}'");
            context.Note(
                $"The times are in '{coordinate.Name}', whose units are {(coordinate.Text("units") is { Length: > 0 } units ? units : "not stated")}."
            );
        }
        else if (placed is [{ Array.IsBare: true, ElementAxes.Length: 1, Samples: > 0, Members: > 0 } table])
        {
            // A matrix without names is a table, which may have a column of times.
            ColumnRoles roles = ColumnRoles.Find(
                [.. elements.Select(_ => "")],
                column => Leading(table, column),
                context
            );
            (times, counts) = (
                roles.Clock < 0 ? null : elements[roles.Clock] with { Name = Message.Of($"column {roles.Clock + 1}") },
                roles.Time < 0
            );
            elements =
            [
                .. elements
                    .Where((_, column) => roles.IsVariable(column))
                    .Select((element, place) => element with { Name = NamePattern.Element("x", place) }),
            ];
        }
        else if (all[0].IsBare && context.Options.TimeColumn is { } column && !TrajectoryFileOptions.IsNone(column))
        {
            throw Failure.Argument(
                "UnknownColumn",
                $"The array in '{file.Path}' is not a matrix, so it has no column '{column}'. Give -SampleInterval in place of -TimeColumn."
            );
        }

        Element[] chosen =
        [
            .. context.Choose([.. elements.Select(element => element.Name)]).Select(place => elements[place]),
        ];
        (int members, int samples) = Extent(chosen, times);
        Clock[] clocks = times is null || context.Options.IgnoreTime ? [] : CheckTimes(times, counts, samples);
        double interval = Clock.Interval(clocks.FirstOrDefault(), context);
        SampleReader read = ReaderOf(chosen);
        context.Monitor.Begin($"Checking {Path.GetFileName(file.Path)}", (long)members * samples);
        Walk(read, members, samples, chosen.Length, (_, _, values) =>
            context.Monitor.Advance(values.Count / chosen.Length)
        );
        return new SampleFile([.. chosen.Select(element => element.Name)], members, samples, interval, read)
        {
            Start = Clock.Start(clocks, interval),
        };
    }

    /// <summary>
    /// The arrays that -Variable names, found before their elements are listed because others may be vast.
    /// </summary>
    private StoredArray[] Wanted(StoredArray[] all)
    {
        if (all.Length == 0)
        {
            throw context.Refuse(
                "NoVariables",
                $"The file holds no arrays of numbers. Check the program that wrote it."
            );
        }

        string[] names = [.. all.Select(array => array.Name)];
        return context.Options.Variables is not { } patterns
            ? all
            :
            [
                .. patterns
                    .SelectMany(pattern =>
                        NamePattern.Find(NamePattern.Stem(pattern), names) is { Length: > 0 } found
                            ? found
                            : throw Failure.Argument(
                                "UnknownVariable",
                                $"'{file.Path}' has no array of numbers called '{NamePattern.Stem(pattern)}'. {Spelling.Suggest(NamePattern.Stem(pattern), names)}"
                            )
                    )
                    .Distinct()
                    .Order()
                    .Select(place => all[place]),
            ];
    }

    /// <summary>
    /// The wanted arrays that vary in time, without those that only describe others, unless they are named in full.
    /// </summary>
    private PlacedArray[] Series(StoredArray[] all, StoredArray[] wanted, ArrayAxes axes)
    {
        HashSet<string> coordinates =
        [
            .. all.SelectMany(array => $"{array.Text("bounds")} {array.Text("coordinates")}".Split(' ')),
        ];
        bool Named(StoredArray array) =>
            context.Options.Variables?.Any(pattern => NamePattern.Stem(pattern) == array.Name) == true;
        bool Describes(StoredArray array) =>
            array == axes.Times
            || coordinates.Contains(StoredArray.Leaf(array.Name))
            || (
                array.Axes.Count == 1
                && array.Type.Kind != ElementKind.Float
                && Conventions.Counter().IsMatch(StoredArray.Leaf(array.Name))
            );

        PlacedArray[] placed =
        [
            .. wanted
                .Where(array => Named(array) || !Describes(array))
                .Select(axes.Place)
                .Where(array => array.TimeAxis >= 0),
        ];
        if (placed.Any(array => array.MemberAxis >= 0))
        {
            foreach (PlacedArray shared in placed.Where(array => array.MemberAxis < 0 && !Named(array.Array)))
            {
                context.Warn(
                    $"'{shared.Array.Name}' has no member dimension, so it is left out. Choose variables with -Variable."
                );
            }

            placed = [.. placed.Where(array => array.MemberAxis >= 0 || Named(array.Array))];
        }

        foreach (
            PlacedArray turned in placed.Where(array =>
                array.Array.Text("MATLAB_class") != ""
                && array.ElementAxes.Count(axis => array.Array.Axes[axis].Length > 1) > 1
            )
        )
        {
            context.Warn(
                $"MATLAB stores dimensions in reverse, so its {turned.Array.Name}(i,j) is {turned.Array.Name}[j,i] here. If the indices must match your equations, permute the array before saving it."
            );
        }

        if (
            wanted
                .Except(placed.Select(array => array.Array))
                .Where(array => array != axes.Times)
                .Select(array => array.Name)
                .ToArray() is
            { Length: > 0 } others
        )
        {
            context.Note($"These arrays are not series of the state, and are left out: {string.Join(", ", others)}.");
        }

        return placed;
    }

    private (int Members, int Samples) Extent(Element[] chosen, Element? times)
    {
        PlacedArray first = chosen[0].Source;
        int wanted = context.Options.SampleCount ?? int.MaxValue;
        foreach (PlacedArray other in chosen.Append(times ?? chosen[0]).Select(element => element.Source))
        {
            if (Math.Min(other.Samples, wanted) != Math.Min(first.Samples, wanted))
            {
                throw context.Refuse(
                    "LengthsDiffer",
                    $"'{first.Array.Name}' has {first.Samples} samples and '{other.Array.Name}' has {other.Samples}. Give -SampleCount, or choose with -Variable."
                );
            }
        }

        return chosen.FirstOrDefault(element => element.Source.Members != first.Members)?.Source is { } odd
            ? throw context.Refuse(
                "LengthsDiffer",
                $"'{first.Array.Name}' has {first.Members} members and '{odd.Array.Name}' has {odd.Members}. Choose one of them with -Variable."
            )
            : ((int)first.Members, context.SamplesToTake(first.Members == 0 ? 0 : first.Samples));
    }

    private Clock[] CheckTimes(Element times, bool counts, int samples)
    {
        context.CheckVariableCount(times.Source.Members);
        Clock[] clocks =
        [
            .. Enumerable
                .Range(0, (int)times.Source.Members)
                .Select(_ => new Clock(times.Name, counts ? ClockKind.Counter : ClockKind.Time, context)),
        ];
        context.Monitor.Begin($"Checking the times of {Path.GetFileName(file.Path)}", (long)clocks.Length * samples);
        Walk(ReaderOf([times]), clocks.Length, samples, 1, (member, start, values) =>
        {
            for (int i = 0; i < values.Count; i++)
            {
                clocks[member].Add(values[i], "sample", start + i + 1L);
            }

            context.Monitor.Advance(values.Count);
        });
        return clocks.All(clock => clock.Agrees(clocks[0]))
            ? clocks
            : throw context.Refuse(
                "MembersDiffer",
                $"The members have different steps in {times.Name}, but they must share one interval. Import them apart."
            );
    }

    /// <summary>The first values in a column of a matrix, as they are stored.</summary>
    private double[] Leading(PlacedArray table, int column)
    {
        int rank = table.Array.Axes.Count;
        var box = new Box(new long[rank], [.. Enumerable.Repeat(1L, rank)]);
        (box.Start[table.ElementAxes[0]], box.Count[table.TimeAxis]) = (
            column,
            Math.Min(table.Samples, Conventions.SniffedSamples)
        );
        var values = new double[box.Size];
        using var bytes = new ByteWindow(file.Read, file.Length);
        table.Array.Read(file, bytes, box, values, Box.Strides(box.Count));
        return values;
    }

    private SampleReader ReaderOf(Element[] columns) =>
        Reader(
            [
                .. columns
                    .Index()
                    .GroupBy(column => column.Item.Source)
                    .Select(group => new ArraySeries(
                        group.Key,
                        [.. group.Select(column => (column.Item.Index, column.Index))],
                        context
                    )),
            ],
            columns.Length
        );

    private void Walk(
        SampleReader read,
        int members,
        int samples,
        int width,
        Action<int, int, ArraySegment<double>> visit
    )
    {
        int most = Math.Min(samples, ArraySeries.BlockSamples(width));
        var values = new double[most * width];
        for (int member = 0; member < members; member++)
        {
            for (long start = 0; start < samples; start += most)
            {
                var block = new ArraySegment<double>(values, 0, (int)Math.Min(most, samples - start) * width);
                read(file, member, (int)start, block);
                visit(member, (int)start, block);
            }
        }
    }

    private sealed record Element(PlacedArray Source, long[] Index, string Name);
}
