using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Import.Time;
using ClosureCore.Storage;

namespace ClosureCore.Import.Arrays;

/// <summary>Presents the arrays of a binary file as columns: one for each element of those that vary in time.</summary>
internal sealed class ArraySet : Series
{
    private readonly InputFile _file;
    private readonly ImportContext _context;
    private readonly List<(PlacedArray Source, long[] Index)> _elements = [];
    private readonly List<Column> _columns = [];
    private readonly Dictionary<PlacedArray, Packing> _packings = [];
    private long _samples;

    public ArraySet(InputFile file, IReadOnlyList<StoredArray> arrays, ImportContext context)
    {
        (_file, _context) = (file, context);
        StoredArray[] all =
        [
            .. SparseMatrices
                .Without(arrays, context)
                .Where(array =>
                    array.Axes.Count > 0
                    && (!array.IsAlias || ArrayChoice.IsNamed(array, context) || StoredArray.Leaf(array.Name) == "time")
                ),
        ];
        all = ArrayChoice.WithTimesMarked(all, file, context);
        var choice = new ArrayChoice(all, context);
        ArrayAxes axes = choice.Axes;
        PlacedArray[] placed = [.. choice.Varying().Select(array => FieldVersions.Merged(array, all, file, context))];
        context.CheckVariableCount(
            Math.Max(placed.Sum(array => array.Width), placed.Select(array => array.Members).DefaultIfEmpty().Max())
        );

        // A matrix without names is a table, which may have a column of times.
        IsTable =
            axes.Times is null && placed is [{ Array.IsBare: true, ElementAxes.Length: 1, Samples: > 0, Members: > 0 }];
        if (
            !IsTable
            && all[0].IsBare
            && context.Options.TimeColumn is { } column
            && !TrajectoryFileOptions.IsNone(column)
        )
        {
            throw Failure.Argument(
                "UnknownColumn",
                $"The array in '{file.Path}' is not a matrix, so it has no column '{column}'. Give -SampleInterval in place of -TimeColumn."
            );
        }

        foreach (PlacedArray array in placed.Where(array => array.Width > 0))
        {
            Func<long[], long[]> order = GridOrder.Of(array, all, file, context);
            foreach (long[] index in array.Elements())
            {
                Add(
                    array,
                    index,
                    IsTable ? "" : NamePattern.Element(array.Array.Name, order(index)),
                    isAuxiliary: false
                );
            }
        }

        bool isMatrix =
            placed is [{ ElementAxes.Length: 1, Width: > 1, Array.IsBare: false }]
            && context.Options.TimeColumn is null;
        if (axes.Times is { } times)
        {
            PlacedArray source = axes.Place(times);
            Coordinate = (_columns.Count, axes.TimesAreCounts);
            Add(source, new long[source.ElementAxes.Length], times.Name, isAuxiliary: true);
        }
        else if (isMatrix && BareDate.Find(_columns, [.. Enumerable.Range(0, _columns.Count)], Leading) is not null)
        {
            // Its columns have roles as those of a table do.
            _columns = _columns.ConvertAll(element => element with { IsElement = false });
        }
        else if (
            isMatrix
            && context.Options.Variables is null
            && Conventions.RisesEvenly(Leading(0))
            && !Conventions.RisesEvenly(Leading(1))
            && Leading(0).Length >= 20
        )
        {
            Coordinate = (0, false);
            context.Warn(
                $"{_columns[0].Name} rises evenly, so it is taken as the time. Give -TimeColumn None if it is a variable."
            );
        }

        // Series that were not asked for may still tell the date or the member.
        HashSet<StoredArray> taken = [.. _elements.Select(element => element.Source.Array)];
        foreach (StoredArray other in all.Where(array => array.Axes.Count == 1 && !taken.Contains(array)))
        {
            string leaf = StoredArray.Leaf(other.Name);
            if (
                (DateColumns.MayHold(leaf) || MemberColumn.MayBe(leaf))
                && axes.Place(other) is { TimeAxis: >= 0 } helper
            )
            {
                Add(helper, [], other.Name, isAuxiliary: true);
            }
        }
    }

    public override IReadOnlyList<Column> Columns => _columns;

    public override bool IsTable { get; }

    public override (int Column, bool IsCount)? Coordinate { get; }

    public override double[] Leading(int column)
    {
        PlacedArray source = _elements[column].Source;
        var values = new double[source.Members == 0 ? 0 : Math.Min(source.Samples, Conventions.SniffedSamples)];
        Reader([column])(_file, 0, 0, values);
        return values;
    }

    public override int Members(int[] variables, int[] helpers)
    {
        PlacedArray[] sources = [.. variables.Concat(helpers).Select(column => _elements[column].Source).Distinct()];
        (PlacedArray shortest, PlacedArray longest, PlacedArray first) = (
            sources.MinBy(array => array.Samples)!,
            sources.MaxBy(array => array.Samples)!,
            sources[0]
        );
        _samples = shortest.Samples;
        if (
            _samples
            < Math.Min(
                longest.Samples,
                (long?)_context.Options.SampleCount + _context.Options.SkipSamples ?? long.MaxValue
            )
        )
        {
            // Along a dimension that grows, what is not yet written is a gap at the end.
            string lengths = Message.Of(
                $"'{shortest.Array.Name}' has {_samples} samples and '{longest.Array.Name}' has {longest.Samples}"
            );
            _context.Warn(
                shortest.Array.Axes[shortest.TimeAxis] is { Unlimited: true, Name: not "" }
                    ? (Message)$"{lengths}, so the last are left out."
                    : throw _context.Refuse("LengthsDiffer", $"{lengths}. Give -SampleCount, or choose with -Variable.")
            );
        }

        return
            sources
                .Where((array, _) => array.Members != first.Members)
                .FirstOrDefault(array =>
                    array.MemberAxis >= 0 || variables.Any(column => _elements[column].Source == array)
                )
                is { } odd
            ? throw _context.Refuse(
                "LengthsDiffer",
                $"'{first.Array.Name}' has {first.Members} members and '{odd.Array.Name}' has {odd.Members}. Choose one of them with -Variable."
            )
            : (int)first.Members;
    }

    public override void Scan(int[] variables, int[] helpers, int member, RowVisitor visit)
    {
        int width = variables.Length + helpers.Length,
            most = (int)Math.Min(_samples, ArraySeries.BlockSamples(width));
        SampleReader read = Reader([.. variables, .. helpers]);
        var values = new double[most * width];
        if (member == 0)
        {
            _context.Monitor.Begin(
                $"Checking {Path.GetFileName(_file.Path)}",
                _elements[variables[0]].Source.Members * Math.Min(_samples, int.MaxValue)
            );
        }

        for (long start = 0; start < Math.Min(_samples, int.MaxValue + 1L); start += most)
        {
            int count = (int)Math.Min(most, _samples - start);
            read(_file, member, (int)start, values.AsSpan(0, count * width));
            for (int sample = 0; sample < count; sample++)
            {
                if (!visit(start + sample, values.AsSpan(sample * width, width)))
                {
                    return;
                }
            }

            _context.Monitor.Advance(count);
        }
    }

    public override SampleReader Reader(int[] variables) =>
        Reader(
            [
                .. variables
                    .Index()
                    .GroupBy(column => _elements[column.Item].Source)
                    .Select(group => SeriesOf(group.Key, group)),
            ],
            variables.Length
        );

    public override string Place(int member, long row) =>
        _elements.Exists(element => element.Source.MemberAxis >= 0)
            ? Message.Of($"at sample {row + 1} of member {member + 1}")
            : Message.Of($"at sample {row + 1}");

    public override string Explain(int member, long row, int column)
    {
        PlacedArray source = _elements[column].Source;
        double stored = source.Array.Values(_file, SeriesOf(source, [(0, column)]).BoxOf(member, (int)row, 1))[0];
        return _packings[source].Explain(stored)
            + (
                source.Array.Type.Size > sizeof(double)
                    ? " (long doubles are read only in the format of x86 processors)"
                    : ""
            );
    }

    private static SampleReader Reader(ArraySeries[] series, int width) =>
        (file, member, start, destination) =>
        {
            using var bytes = new ByteWindow(file.Read, file.Length);
            foreach (ArraySeries one in series)
            {
                one.Read(file, bytes, member, start, destination, width);
            }
        };

    private void Add(PlacedArray source, long[] index, string name, bool isAuxiliary)
    {
        _elements.Add((source, index));
        _columns.Add(
            new Column(
                name,
                IsTable ? Message.Of($"column {index[0] + 1}")
                    : isAuxiliary ? $"'{name}'"
                    : name
            )
            {
                Units = source.Array.Text("units"),
                Calendar = source.Array.Text("calendar"),
                Description = source.Array.Text("long_name"),
                IsElement = index is not [] && !IsTable && !isAuxiliary,
                IsAuxiliary = isAuxiliary,
                IsInTicks = source.Array.IsInTicks,
            }
        );
    }

    private ArraySeries SeriesOf(PlacedArray source, IEnumerable<(int Place, int Column)> columns)
    {
        if (!_packings.TryGetValue(source, out Packing? packing))
        {
            _packings[source] = packing = Packing.Of(source, _file, _context);
        }

        return new ArraySeries(
            source,
            [.. columns.Select(column => (_elements[column.Column].Index, column.Place))],
            packing
        );
    }
}
