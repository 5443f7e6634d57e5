using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Tipping;

/// <summary>Some expressions of the variables of a record, as series.</summary>
internal sealed class Signals
{
    private const int RowLength = 256;

    private readonly Trajectory _record;
    private readonly string[] _labels;
    private readonly RowKernel _kernel;
    private readonly WorkMonitor _monitor;

    /// <param name="record">The record.</param>
    /// <param name="read">Reads the expressions, each with what errors call it.</param>
    /// <param name="monitor">Cancels the work.</param>
    public Signals(Trajectory record, Func<Observables, (string Label, Expr Value)[]> read, WorkMonitor monitor)
    {
        (string Label, Expr Value)[] all = read(new(record.Names, record.Parameters, monitor));
        Variables = [.. all.SelectMany(one => ExprWalks.IndicesIn(one.Value, Spaces.Slow)).Distinct()];
        Func<Expr, Expr> packed = ExprWalks.Substitution(Spaces.Slow, i =>
            Expr.Variable(Spaces.Slow, Array.IndexOf(Variables, i))
        );
        (_record, _labels, _monitor) = (record, Array.ConvertAll(all, one => one.Label), monitor);
        _kernel = new([.. all.Select(one => packed(one.Value))], RowLength);
        Unit = all[0].Value.Kind == ExprKind.Variable ? record.Units[all[0].Value.Index] : "";
    }

    /// <summary>The variables that are read, in the order in which they are named.</summary>
    public int[] Variables { get; }

    /// <summary>The unit of the first expression, if it is a single variable that has one.</summary>
    public string Unit { get; }

    /// <summary>All that a run has kept, without members that are copies of another and would count its events again.</summary>
    public static Trajectory SamplesOf(ModelRun run) =>
        !run.IsData
        && Statistics.CurveMeter.DistinctMembers(run.Slow) is var members
        && members.Length < run.Slow.Members
            ? new TrajectoryPart { Members = Array.ConvertAll(members, member => member + 1) }.Of(WholeState.Of(run))
            : WholeState.Of(run);

    /// <summary>The times of a member. They are not rounded, which would take longer than all the rest.</summary>
    public double[] TimesOf(int member) =>
        _record.Times.Listed?[member]
        ??
        [
            .. Enumerable
                .Range(0, _record.SampleCounts[member])
                .Select(sample => (_record.Start ?? _record.SampleInterval) + (sample * _record.SampleInterval)),
        ];

    /// <summary>A series for each expression, with NaN wherever one of the variables is missing.</summary>
    public double[][] Of(int member)
    {
        int width = _record.VariableCount;
        double[][] series = Array.ConvertAll(_labels, _ => new double[_record.SampleCounts[member]]);
        foreach ((int start, int count, double[] values) in _record.BlocksWithGaps(member))
        {
            _monitor.Advance(count);
            double[][] rows = Array.ConvertAll(Variables, _ => new double[count]);
            var isMissing = new bool[count];
            for (int sample = 0; sample < count; sample++)
            {
                for (int k = 0; k < rows.Length; k++)
                {
                    isMissing[sample] |= double.IsNaN(rows[k][sample] = values[(sample * width) + Variables[k]]);
                }
            }

            foreach ((int k, double[] row) in _kernel.EvaluateRows(rows).Index())
            {
                for (int sample = 0; sample < count; sample++)
                {
                    series[k][start + sample] =
                        isMissing[sample] ? double.NaN
                        : double.IsFinite(row[sample]) ? row[sample]
                        : throw Failure.Data(
                            "NotFinite",
                            $"{_labels[k]} is not a finite number at sample {start + sample + 1} of member {member + 1} of {_record.Name}. Look for a division by zero, or a root or logarithm of a negative number."
                        );
                }
            }
        }

        return series;
    }
}
