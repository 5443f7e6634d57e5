using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Fitting;

/// <summary>
/// Samples to fit to: slow states, and beside each a companion row of values that expressions read as inputs.
/// </summary>
/// <param name="Slow">The slow variables.</param>
/// <param name="SlowOrbits">Their symmetry.</param>
/// <param name="Companion">The forms, or the slow variables again.</param>
/// <param name="CompanionOrbits">The companion's symmetry.</param>
/// <param name="CompanionLead">How many samples later the companion is read.</param>
internal sealed record TrainingData(
    Trajectory Slow,
    Orbits SlowOrbits,
    Trajectory Companion,
    Orbits CompanionOrbits,
    int CompanionLead = 0
)
{
    public int SampleCount => Math.Min(Slow.SampleCount, Companion.SampleCount - CompanionLead);
}

/// <summary>Forms the <see cref="NormalEquations"/> of some rows in one pass over data. It is compiled once for any data.</summary>
internal sealed unsafe class ProductCollector
{
    public const int DefaultRows = 4_000_000;
    private const int Length = GramAccumulator.BlockLength;

    private readonly int _rows,
        _lag,
        _extra;
    private readonly double[]? _filter;
    private readonly Expr[] _read;
    private readonly RowKernel _kernel;
    private readonly RowKernel? _summing;

    /// <param name="rows">What to multiply.</param>
    /// <param name="lag">If positive, the rows are also multiplied by those so many samples later.</param>
    /// <param name="summed">What only to add up.</param>
    /// <param name="filter">A filter in time to pass the rows through, instead of a lag.</param>
    public ProductCollector(
        IReadOnlyList<Expr> rows,
        int lag = 0,
        IReadOnlyList<Expr>? summed = null,
        double[]? filter = null
    )
    {
        (_rows, _lag, _filter, _extra) = (rows.Count, lag, filter, filter?.Length - 1 ?? lag);
        // The kernel sees only the variables that the rows read; a shift changes which ones are copied in.
        _read = [.. ExprWalks.Parts([.. rows, .. summed ?? []]).Where(part => part.Kind == ExprKind.Variable)];
        Dictionary<Expr, int> places = _read.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        RowKernel Compile(IReadOnlyList<Expr> values) =>
            new(
                [.. values.Select(ExprWalks.Substitution(variable => Expr.Variable(Spaces.Slow, places[variable])))],
                Length + _extra
            );
        (_kernel, _summing) = (Compile(rows), summed is null ? null : Compile(summed));
    }

    /// <summary>The most rows to take. The sampling error of a fit to the default number is far below that of any climate.</summary>
    public int MostRows { get; init; } = DefaultRows;

    /// <summary>The plain sums may be estimated from one shift in this many, taken in turn.</summary>
    public int Thinning { get; init; } = 1;

    /// <summary>The products over each of <see cref="Folds.Blocks"/> independent pieces of the data.</summary>
    public NormalEquations[] Collect(TrainingData data, int shifts, int? threads, WorkMonitor monitor)
    {
        const int Pieces = Folds.Blocks;
        int samples = Math.Min(data.SampleCount - _extra, Math.Max(1, MostRows / shifts / data.Slow.Members));
        if ((long)samples * data.Slow.Members < Pieces)
        {
            throw Failure.Data(
                "RunTooShort",
                $"{data.Slow.Name} has too few samples to fit a closure to. Give a longer run."
            );
        }

        WorkBudget.CountFit(monitor, (double)samples * data.Slow.Members * shifts * _rows * _rows / 2);
        monitor.Begin("Fitting", (long)samples * data.Slow.Members);
        NormalEquations[] products = Workers.Map(
            Stretch.Deal([.. Enumerable.Range(0, data.Slow.Members)], samples, Pieces, Pieces),
            threads,
            monitor,
            (piece, watch) => Sum(data, piece, shifts, watch)
        );

        // No product is larger than the two squares.
        return products.All(product => product.Gram.Diagonal().Concat(product.Sums).All(double.IsFinite))
            ? products
            : throw Failure.Data(
                "CouplingNotFinite",
                $"The equations are not finite at some samples of {data.Slow.Name}. Check that the samples lie where they are defined."
            );
    }

    private NormalEquations Sum(TrainingData data, Stretch[] piece, int shifts, WorkMonitor monitor)
    {
        using var arena = new Arena();
        MatrixView Take(int count) => MatrixView.Padded(arena, count, Length + _extra);
        MatrixView slow = Take(data.Slow.VariableCount),
            companion = Take(data.Companion.VariableCount),
            inputs = Take(_read.Length),
            outputs = Take(Math.Max(_rows, _summing?.OutputCount ?? 0)),
            later = MatrixView.Padded(arena, _lag > 0 ? _rows : 0, _rows);
        var gram = new GramAccumulator(arena, _rows);
        var sums = new double[_summing?.OutputCount ?? 0];
        double* scratch = _kernel.TakeScratch(arena),
            summingScratch = _summing is null ? null : _summing.TakeScratch(arena);
        (int thinning, int turn) = (Math.Min(Thinning, shifts), 0);
        var algebra = LinearAlgebra.For(_rows, _rows);
        foreach ((int member, int start, int count) in piece.SelectMany(stretch => stretch.Pieces(Length)))
        {
            data.Slow.ReadColumns(member, start, slow.Left(count + _extra));
            data.Companion.ReadColumns(member, start + data.CompanionLead, companion.Left(count + _extra));
            MatrixView values = outputs.Slice(0, _rows).Left(count);
            for (int shift = 0; shift < shifts; shift++)
            {
                Gather(data, slow, companion, start, shift, inputs.Left(count + _extra));
                _kernel.Run(inputs, inputs, scratch, outputs.Left(count + _extra));
                for (int row = 0; row < _rows && _filter is { Length: > 1 }; row++)
                {
                    Memory.Whitening.Apply(_filter, outputs.Row(row)[..(count + _extra)]);
                }

                gram.Add(values);
                if (_lag > 0)
                {
                    algebra.AddOuter(values, new MatrixView(values.Values + _lag, _rows, count, values.Stride), later);
                }

                if (_summing is not null && shift % thinning == turn)
                {
                    _summing.Run(inputs, inputs, summingScratch, outputs.Left(count));
                    double weight = (double)shifts / ((shifts - turn + thinning - 1) / thinning);
                    for (int row = 0; row < sums.Length; row++)
                    {
                        sums[row] += weight * Vectors.Sum(outputs.Row(row)[..count]);
                    }
                }
            }

            turn = (turn + 1) % thinning;

            monitor.Advance(count);
        }

        return new NormalEquations(
            gram.Total(),
            _lag > 0 ? Matrix<double>.Build.DenseOfRowMajor(_rows, _rows, later.ToArray()) : null
        )
        {
            Sums = sums,
        };
    }

    private void Gather(
        TrainingData data,
        MatrixView slow,
        MatrixView companion,
        int start,
        int shift,
        MatrixView inputs
    )
    {
        foreach ((int row, Expr variable) in _read.Index())
        {
            if (variable.Uses == Spaces.Time)
            {
                for (int sample = 0; sample < inputs.Columns; sample++)
                {
                    inputs[row][sample] = data.Slow.TimeOf(start + sample);
                }

                continue;
            }

            (MatrixView source, Orbits orbits) =
                variable.Uses == Spaces.Slow ? (slow, data.SlowOrbits) : (companion, data.CompanionOrbits);
            source.Left(inputs.Columns).Row(orbits.Shift(variable.Index, shift)).CopyTo(inputs.Row(row));
        }
    }
}
