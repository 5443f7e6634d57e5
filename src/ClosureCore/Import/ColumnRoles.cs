using ClosureCore.Foundation;
using ClosureCore.Storage;

namespace ClosureCore.Import;

/// <summary>Which columns of a table are times or counters, and so not variables.</summary>
/// <param name="Time">The column of times, or -1.</param>
/// <param name="Counters">The columns that count rows or steps.</param>
internal sealed record ColumnRoles(int Time, int[] Counters)
{
    /// <summary>The column whose even rise shows that no row is missing, or -1.</summary>
    public int Clock => Time >= 0 ? Time : Counters.FirstOrDefault(-1);

    /// <summary>Decides from the names, which may be empty, and the leading values of each column.</summary>
    public static ColumnRoles Find(IReadOnlyList<string> names, Func<int, double[]> leading, ImportContext context)
    {
        string? choice = context.Options.TimeColumn;
        if (TrajectoryFileOptions.IsNone(choice))
        {
            return new ColumnRoles(-1, []);
        }

        int[] all = [.. Enumerable.Range(0, names.Count)];
        int[] filled = [.. all.Where(column => leading(column).Any(double.IsFinite)).Take(2)];
        int time = choice is null ? NamedTime(names, leading, context) : NamePattern.Pick(choice, names);
        if (choice is not null && time < 0)
        {
            throw Failure.Argument(
                "UnknownColumn",
                $"'{context.Path}' has no column '{choice}'. Give -TimeColumn a name, or a number from 1 to {names.Count}. {Spelling.Suggest(choice, names.Where(name => name.Length > 0))}"
            );
        }

        bool Counts(int column) =>
            Conventions.IsWhole(leading(column))
            && (
                Conventions.RisesEvenly(leading(column))
                || (leading(column).Length == 2 && Conventions.CountsRows(leading(column)))
            );
        bool Asked(int column) => context.Options.Variables?.Contains(names[column]) == true;
        List<int> counters =
        [
            .. all.Where(column =>
                column != time && Conventions.Counter().IsMatch(names[column]) && Counts(column) && !Asked(column)
            ),
        ];

        // A state does not rise evenly for ever, so a leading column without a name that does so is a clock, unless all
        // do.
        bool allRise =
            context.Options.SampleInterval is not null && all.All(column => Conventions.RisesEvenly(leading(column)));
        foreach (
            int column in filled.Where(column =>
                column != time && !counters.Contains(column) && !(allRise && names.All(name => name.Length == 0))
            )
        )
        {
            bool unnamed = names[column].Length == 0,
                even = Conventions.RisesEvenly(leading(column));
            bool timeFollows =
                column == filled[0]
                && filled.Length > 1
                && names[filled[1]].Length == 0
                && Conventions.RisesEvenly(leading(filled[1]));
            if (
                unnamed
                && Counts(column)
                && counters.Count == 0
                && (time >= 0 || timeFollows || Conventions.CountsRows(leading(column)))
            )
            {
                counters.Add(column);
                if (names.All(name => name.Length == 0))
                {
                    context.Warn(
                        $"Column {column + 1} has no name and counts upwards, so it is left out. Give -TimeColumn {column + 1} if it is the time, or -TimeColumn None if it is a variable."
                    );
                }

                continue;
            }

            if (unnamed && even && time < 0)
            {
                time = column;
                context.Warn(
                    $"Column {column + 1} has no name and rises evenly, so it is taken as the time. Give -TimeColumn {column + 1} to confirm that, or -TimeColumn None if it is a variable."
                );
            }
            else if (
                time < 0
                && !Asked(column)
                && (even || (leading(column).Length >= 20 && Conventions.Rises(leading(column))))
            )
            {
                context.Warn(
                    $"Column {column + 1} rises steadily but is read as a variable. Give -TimeColumn {column + 1} if it is the time."
                );
            }

            break;
        }

        return new ColumnRoles(time, [.. counters]);
    }

    public bool IsVariable(int column) => column != Time && !Counters.Contains(column);

    private static int NamedTime(IReadOnlyList<string> names, Func<int, double[]> leading, ImportContext context)
    {
        int[] all = [.. Enumerable.Range(0, names.Count)];
        int[] sure = [.. all.Where(column => Conventions.Time().IsMatch(names[column]))];
        bool Rising(int column) =>
            Conventions.RisesEvenly(leading(column))
            || (leading(column).Length >= 20 && Conventions.Rises(leading(column)));
        int[] found = sure.Length switch
        {
            0 => [.. all.Where(column => Conventions.PossibleTime().IsMatch(names[column]) && Rising(column))],
            1 => sure,
            _ => sure.Any(Rising) ? [.. sure.Where(Rising)] : sure,
        };
        return found.Length > 1
            ? throw context.Refuse(
                "AmbiguousTime",
                $"Both '{names[found[0]]}' and '{names[found[1]]}' could be the time. Choose with -TimeColumn, and leave the other out with -Variable."
            )
            : found.FirstOrDefault(-1);
    }
}
