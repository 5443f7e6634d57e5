using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Storage;

namespace ClosureCore.Import;

/// <summary>Finds the column of a long table that names each row's member.</summary>
internal static partial class MemberColumn
{
    // Labels stand at the left of a table. Looking further would read every column of a wide one.
    private const int MostLooked = 8;

    /// <summary>The column, or -1.</summary>
    public static int Find(Series series, int[] free, Func<int, double[]> leading, ImportContext context)
    {
        IReadOnlyList<Column> columns = series.Columns;
        if (context.Options.MemberDimension is { } choice)
        {
            string[] names = [.. columns.Select(column => series.IsTable || !column.IsElement ? column.Name : "")];
            return TrajectoryFileOptions.IsNone(choice) ? -1
                : series is Arrays.ArraySet ? Array.IndexOf(names, choice)
                : NamePattern.Pick(choice, names) is >= 0 and var picked ? picked
                : throw Failure.Argument(
                    "UnknownColumn",
                    $"'{context.Path}' has no column '{choice}' to name its members. {Spelling.Suggest(choice, names)}"
                );
        }

        if (TrajectoryFileOptions.IsNone(context.Options.TimeColumn))
        {
            return -1;
        }

        int[] possible = Array.FindAll(free, column =>
            columns[column].Kind is ColumnKind.Number or ColumnKind.Words
            && context.Options.Variables?.Contains(columns[column].Name) != true
        );
        int time = series.Coordinate?.Column
            ?? free.FirstOrDefault(
                column => Conventions.Time().IsMatch(columns[column].Leaf) || columns[column].Kind == ColumnKind.Date,
                -1
            );
        bool repeats = time >= 0 && leading(time).Distinct().Count() < leading(time).Length;

        // Any label will do if the times repeat between its values, and never within one.
        bool Parts(int column) => leading(column).Zip(leading(time)).Distinct().Count() == leading(time).Length;
        int[] named = Array.FindAll(possible, column => MayBe(columns[column].Leaf) && IsLabel(leading(column)));
        int found =
            time < 0 || !repeats
                ? named
                    .Where(column =>
                        time < 0
                        || leading(column).Distinct().Count() == 1
                        || columns[column].Kind == ColumnKind.Number
                        || Conventions.Steps(leading(time)) is [var least, .., var most] && most > 1.5 * least
                    )
                    .OrderByDescending(column => leading(column).Distinct().Count())
                    .FirstOrDefault(-1)
                : named
                    .Concat(possible.Take(MostLooked).Where(column => column != time && IsLabel(leading(column))))
                    .FirstOrDefault(Parts, -1);
        if (found < 0 && time >= 0 && !repeats && series is Tables.TableSeries)
        {
            found = possible.FirstOrDefault(
                column =>
                    columns[column].Kind == ColumnKind.Words
                    && leading(column).Distinct().Count() == 1
                    && StartsAgain(series, column, time),
                -1
            );
        }

        if (
            found >= 0
            && VariableName().IsMatch(columns[found].Leaf)
            && (leading(found).Distinct().Count() > 1 || (time >= 0 && StartsAgain(series, found, time)))
        )
        {
            throw context.Refuse(
                "LongTable",
                $"Each row holds one of the variables that {columns[found].Label} names. Give each a column of its own, as pandas' pivot does, or give that column to -MemberDimension if they are members."
            );
        }

        if (
            found < 0
            && time < 0
            && series.IsTable
            && possible is [var first, _, ..]
            && columns[first].Kind == ColumnKind.Number
            && !Time.DateColumns.MayHold(columns[first].Name)
            && leading(first) is var values
            && IsLabel(values)
            && values.Length >= 20
            && values.Distinct().Count() > 1
            && values[0] is 0 or 1
            && Time.BareDate.Find(columns, free, leading) is null
        )
        {
            context.Warn(
                $"{columns[first].Label} repeats a few whole numbers, but is read as a variable. Give -MemberDimension {first + 1} if it names members."
            );
        }

        return found;
    }

    public static bool MayBe(string name) => Conventions.Member().IsMatch(name) || LabelName().IsMatch(name);

    /// <summary>Whether the time returns to its first value where a label first changes, which may be far down the table.</summary>
    private static bool StartsAgain(Series series, int label, int time)
    {
        (double Label, double Time) first = default,
            last = default;
        try
        {
            series.Scan([], [label, time], 0, (row, values) =>
            {
                last = (values[0], values[1]);
                first = row == 0 ? last : first;
                return last.Label == first.Label;
            });
        }
        catch (ClosureException)
        {
            // The import reports a faulty row, if it takes that row.
            return false;
        }

        return last.Label != first.Label && last.Time == first.Time;
    }

    /// <summary>Whether whole values come in equal blocks, or take turns. The last block may be cut short.</summary>
    private static bool IsLabel(double[] values)
    {
        int count = values.Distinct().Count(),
            block = values.TakeWhile(value => value == values[0]).Count();
        return values.All(double.IsInteger)
            && count < values.Length
            && (
                block == 1
                    ? values.Skip(count).SequenceEqual(values.SkipLast(count))
                    : values.Zip(values.Skip(1)).Count(pair => pair.First != pair.Second) == count - 1
            );
    }

    [GeneratedRegex(
        @"^(id|(member|ens|run|reali[sz]ation|particle|traj|trajectory|path|sim|simulation|replicate|rep|trial|seed|chain|walker|station|subject)[_ .]?(id|no|nr|number|index)?)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex LabelName();

    [GeneratedRegex(
        "^(var|variable|quantity|parameter|component|field|key)(_?name)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    public static partial Regex VariableName();
}
