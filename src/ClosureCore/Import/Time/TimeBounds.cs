using ClosureCore.Foundation;
using ClosureCore.Import.Arrays;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Time;

/// <summary>
/// Some models stamp a mean with the end of its period, so that January's bears the date of 1 February. The bounds of
/// the times show that (CF conventions, section 7.1), and the mean is then dated to the middle of its period.
/// </summary>
internal sealed class TimeBounds(StoredArray times, StoredArray bounds, ImportContext context)
{
    // The share of a period by which its stamp may miss its end, as in single precision.
    private const double Slack = 0.02;

    private readonly TimeUnits _units = TimeUnits.Parse(times.Text("units"), times.Text("calendar")),
        _boundUnits = TimeUnits.Parse(
            (TimeUnits.HasOrigin(bounds.Text("units")) ? bounds : times).Text("units"),
            times.Text("calendar")
        );

    /// <summary>The times, read so that each lies within its period.</summary>
    /// <param name="times">The times of the file.</param>
    /// <param name="all">Its arrays.</param>
    /// <param name="wanted">Those that may hold chosen variables.</param>
    /// <param name="context">The import.</param>
    public static StoredArray Centred(
        StoredArray times,
        IReadOnlyList<StoredArray> all,
        IReadOnlyList<StoredArray> wanted,
        ImportContext context
    )
    {
        string[] methods = [.. wanted.Select(array => array.Text("cell_methods")).Where(text => text is not "")];
        bool areInstants =
            methods is not []
            && methods.All(text => text.Contains($"{StoredArray.Leaf(times.Name)}: point", StringComparison.Ordinal));
        StoredArray? bounds = all.FirstOrDefault(array =>
            array is { Axes: [var along, { Length: 2 }], Type.IsSupported: true }
            && times.Axes is [var only]
            && along.Length == only.Length
            && (
                StoredArray.Leaf(array.Name) == times.Text("bounds")
                || (
                    array.Name.StartsWith(times.Name, StringComparison.Ordinal)
                    && Conventions.Bounds().IsMatch(array.Name)
                )
            )
        );
        return
            bounds is null
            || areInstants
            || times.Attributes.ContainsKey("climatology")
            || TimeUnits.Parse(times.Text("units"), times.Text("calendar")).Calendar is null
            ? times
            : times with
            {
                Read = new TimeBounds(times, bounds, context).Read,
            };
    }

    private void Read(InputFile file, ByteWindow bytes, Box box, Span<double> destination, long[] steps)
    {
        times.Read(file, bytes, box, destination, steps);
        long leading = Math.Min(3, times.Axes[0].Length);
        (double Start, double End)[] first = Periods(file, 0, leading);

        // Totals since the start of a forecast share their lower bound, and belong at their end.
        if (
            (leading > 1 && !(first[^1].Start > first[^2].Start))
            || !Ends(first[^1], times.Values(file, new Box([leading - 1], [1]))[0])
        )
        {
            return;
        }

        context.Note(
            $"The times in '{times.Name}' end their periods, so each sample is dated to the middle of its own."
        );
        foreach ((int k, (double Start, double End) period) in Periods(file, box.Start[0], box.Count[0]).Index())
        {
            // A model may first write its initial state, with a period of no length.
            ref double time = ref destination[(int)(k * steps[0])];
            time -=
                Ends(period, time) ? (period.End - period.Start) / 2
                : box.Start[0] + k == 0 && period.Start == period.End ? (first[^1].End - first[^1].Start) / 2
                : 0;
        }
    }

    private static bool Ends((double Start, double End) period, double time) =>
        Math.Abs(time - period.End) < Slack * (period.End - period.Start);

    /// <summary>In the units of the times.</summary>
    private (double Start, double End)[] Periods(InputFile file, long start, long count)
    {
        double InUnits(double value) =>
            _boundUnits == _units ? value
            : _boundUnits.DayOf(value) is var day && double.IsNaN(day) ? day
            : _units.ValueOf(day);
        return
        [
            .. bounds
                .Values(file, new Box([start, 0], [count, 2]))
                .Select(InUnits)
                .Chunk(2)
                .Select(pair => (pair.Min(), pair.Max())),
        ];
    }
}
