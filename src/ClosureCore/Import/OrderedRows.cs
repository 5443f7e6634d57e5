using System.Runtime.InteropServices;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;
using ClosureCore.Import.Time;

namespace ClosureCore.Import;

/// <summary>
/// A copy of the rows of a series that are not simply one sample after another: those of a long table, those that begin
/// with the newest, and those that a restart has written twice. It gives each member's rows once, the oldest first.
/// </summary>
internal sealed class OrderedRows
{
    // Rows that lie within this many values of each other are read at once.
    private const int Window = 1 << 13;

    // A repeated time, or value, may differ by this share of the step, or of its size, as rounding would make it.
    private const double Rounding = 1e-4;

    // Times that repeat more often, with other values, were written with too few digits or belong to several runs.
    private const int RowsPerRestart = 20;

    private readonly Series _series;
    private readonly ImportContext _context;
    private readonly InputFile _copy;
    private readonly Member[] _members;
    private readonly int _variables,
        _width;

    /// <param name="series">The series.</param>
    /// <param name="variables">The chosen columns.</param>
    /// <param name="time">How its times are read, if they are.</param>
    /// <param name="label">The column that names each row's member, or -1.</param>
    /// <param name="context">The import.</param>
    public OrderedRows(Series series, int[] variables, TimeReading? time, int label, ImportContext context)
    {
        (_series, _context, _variables) = (series, context, variables.Length);
        _width = variables.Length + (time?.Columns.Length ?? 0);
        int[] helpers = [.. time?.Columns ?? [], .. label < 0 ? [] : (int[])[label]];
        int sources = series.Members(variables, helpers);
        if (label >= 0 && sources > 1)
        {
            throw context.Refuse(
                "AmbiguousDimension",
                $"Both a dimension and {series.Columns[label].Label} name members. Choose with -MemberDimension."
            );
        }

        var copy = new ScratchFile(context.Scratch, context.Path);
        var members = new OrderedDictionary<double, Member>();
        long written = 0;
        for (int source = 0; source < sources; source++)
        {
            series.Scan(variables, helpers, source, (row, values) =>
            {
                double name = label < 0 ? source : values[^1];
                if (!members.TryGetValue(name, out Member? member))
                {
                    context.CheckVariableCount(members.Count + 1);
                    members[name] = member = new Member(source, written - row);
                }

                // Without times, only the order of the labels can show that a row is missing.
                if (
                    !double.IsFinite(name)
                    || (time is null && member.Rows is [var a, var b, ..] && written - member.Rows[^1] != b - a)
                )
                {
                    throw context.Refuse(
                        "MembersDiffer",
                        $"The members that {series.Columns[label].Label} names must follow one another or take turns, but the order breaks {series.Place(0, row)}. Sort the rows by that column, or give -MemberDimension None if it is a variable."
                    );
                }

                copy.Write(MemoryMarshal.AsBytes(values[.._width]));
                member.Rows.Add(written++);
                member.Times.Add(time is null ? row : time.Pace.Sign * time.Rule(values[variables.Length.._width]));
                return true;
            });
        }

        (_copy, _members) = (copy.Finish(), [.. members.Values]);
        foreach (Member member in _members)
        {
            DropRepeats(member);
            if (time?.Pace.Sign < 0)
            {
                member.Rows.Reverse();
            }
        }
    }

    public int Members => _members.Length;

    /// <summary>Reads the variables of the rows in their order.</summary>
    public SampleReader Reader
    {
        get
        {
            (InputFile copy, int width, int variables) = (_copy, _width, _variables);
            List<long>[] rows = Array.ConvertAll(_members, member => member.Rows);
            return (_, member, start, destination) =>
                Read(
                    copy,
                    width,
                    CollectionsMarshal.AsSpan(rows[member]).Slice(start, destination.Length / variables),
                    variables,
                    destination
                );
        }
    }

    /// <summary>The member of the series that holds one of these.</summary>
    public int SourceOf(int member) => _members[member].Source;

    /// <summary>Visits a member's rows, each under its number in the series, with its variables and then its times.</summary>
    public void Scan(int member, RowVisitor visit)
    {
        var values = new double[Math.Max(1, Window / _width) * _width];
        foreach (long[] rows in _members[member].Rows.Chunk(values.Length / _width))
        {
            _context.Monitor.Advance(0);
            Read(_copy, _width, rows, _width, values);
            for (int k = 0; k < rows.Length; k++)
            {
                if (!visit(rows[k] - _members[member].Offset, values.AsSpan(k * _width, _width)))
                {
                    return;
                }
            }
        }
    }

    /// <summary>Reads the leading values of each of some rows.</summary>
    private static void Read(InputFile copy, int width, ReadOnlySpan<long> rows, int leading, Span<double> destination)
    {
        var window = new double[Math.Max(Window, width)];
        for (int first = 0, end; first < rows.Length; first = end)
        {
            end = first + 1;
            while (end < rows.Length && (Math.Abs(rows[end] - rows[first]) + 1) * width <= window.Length)
            {
                end++;
            }

            long least = Math.Min(rows[first], rows[end - 1]);
            int count = (int)(Math.Abs(rows[end - 1] - rows[first]) + 1) * width;
            copy.Read(least * width * sizeof(double), MemoryMarshal.AsBytes(window.AsSpan(0, count)));
            for (int k = first; k < end; k++)
            {
                window.AsSpan((int)(rows[k] - least) * width, leading).CopyTo(destination[(k * leading)..]);
            }
        }
    }

    /// <summary>
    /// A restart goes back to a time that was written, and passes the end of what was. The later rows are kept, because
    /// the rest of the run follows from them. Times that go back in any other way stay, for the clock to report.
    /// </summary>
    private void DropRepeats(Member member)
    {
        (List<long> rows, List<double> times) = ([], []);
        List<(long Old, long New, bool IsStart)> restarts = [];
        double latest = double.NegativeInfinity;
        foreach ((long row, double time) in member.Rows.Zip(member.Times))
        {
            if (times is [.., var last] && time <= last)
            {
                double slack = Rounding * (last - times[0]) / times.Count;
                int found = times.BinarySearch(time - slack);
                found = found < 0 ? ~found : found;
                if (found == times.Count || !(Math.Abs(times[found] - time) <= slack))
                {
                    return;
                }

                restarts.Add((rows[found], row, found == 0 && rows.Count > 1));
                rows.RemoveRange(found, rows.Count - found);
                times.RemoveRange(found, times.Count - found);
            }

            rows.Add(row);
            times.Add(time);
            latest = time > latest ? time : latest;
        }

        // Runs that begin at the same time and state are not one run.
        bool areSame = restarts.All(restart => AreSame(restart.Old, restart.New));
        if (
            restarts is []
            || times[^1] < latest
            || restarts.Any(restart => restart.IsStart)
            || (!areSame && RowsPerRestart * restarts.Count > rows.Count)
        )
        {
            return;
        }

        _context.Warn(
            $"The times repeat {_series.Place(member.Source, restarts[0].New - member.Offset)}, {(areSame ? "as after a restart" : "with other values. That is taken for a restart")}. The later rows are kept, and {member.Rows.Count - rows.Count} earlier left out."
        );
        member.Rows.Clear();
        member.Rows.AddRange(rows);
    }

    private bool AreSame(long one, long other)
    {
        var values = new double[2 * _variables];
        Read(_copy, _width, [one, other], _variables, values);
        return values
            .Zip(values[_variables..])
            .All(pair =>
                pair.First.Equals(pair.Second) || Math.Abs(pair.First - pair.Second) <= Rounding * Math.Abs(pair.First)
            );
    }

    /// <param name="Source">The member of the series that holds it.</param>
    /// <param name="Offset">The rows of the copy before that member's first.</param>
    private sealed record Member(int Source, long Offset)
    {
        public List<long> Rows { get; } = [];

        /// <summary>The time of each row as it was read, with the sign that makes it rise.</summary>
        public List<double> Times { get; } = [];
    }
}
