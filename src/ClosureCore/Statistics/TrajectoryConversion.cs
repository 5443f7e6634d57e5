using ClosureCore.Foundation;
using ClosureCore.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Statistics;

/// <summary>Turns a trajectory into anomalies, and those into principal components.</summary>
public sealed record TrajectoryConversion
{
    // A cycle of up to this many whole samples loses its mean at each phase. A longer one loses a few harmonics, because
    // the mean of each day of the year would be mostly weather (Narapusetty et al. 2009, J. Climate 22).
    private const int MostPhases = 24;
    private const int Harmonics = 4;

    // Fewer cycles would leave nothing but the cycle.
    private const int LeastCycles = 2;

    // The eigenvectors of a larger matrix take minutes.
    private const int MostRank = 2000;

    // A variable with this share of all variance is probably in another unit.
    private const double Dominance = 0.99;

    /// <summary>The period of the cycle to remove, in the unit of the interval.</summary>
    public double? RemoveCycle { get; init; }

    /// <summary>Whether to remove each variable's straight line in time.</summary>
    public bool RemoveTrend { get; init; }

    /// <summary>The number of principal components that replace the variables.</summary>
    public int? Modes { get; init; }

    /// <summary>The converted trajectory, in memory. Members share one cycle, one trend and one set of patterns.</summary>
    /// <param name="data">The trajectory.</param>
    /// <param name="monitor">Cancels the work and reports its progress.</param>
    /// <param name="warn">Receives warnings. By default they join the monitor's notes.</param>
    public Trajectory Of(Trajectory data, WorkMonitor? monitor = null, Action<string>? warn = null)
    {
        monitor ??= new WorkMonitor();
        warn ??= warning => monitor.Note($"{warning}");
        Validate(data.RequireRegular());
        if (data.Times is { Listed: not null, CommonStart: null } && (RemoveCycle is not null || RemoveTrend))
        {
            warn(
                $"The members of {data.Name} start at different times, but the cycle and the trend are counted from the first sample of each. Unless they start in the same phase, convert each alone after Select-Trajectory -Member."
            );
        }

        Require.Memory(
            32.0 * data.Members * data.SampleCount * Math.Max(data.VariableCount, MostPhases),
            $"Converting {data.Name}",
            "Take a part of it with Select-Trajectory."
        );
        Matrix<double> regressors = Regressors(data);
        Matrix<double>[] members = [.. Enumerable.Range(0, data.Members).Select(member => Read(data, member, monitor))];

        // The members have the same regressors, so the fit to all of them is the fit to their mean.
        Matrix<double> fitted = regressors * regressors.QR().Solve(members.Aggregate((a, b) => a + b) / data.Members);
        Array.ForEach(members, member => member.Subtract(fitted, member));
        PrincipalMode[] modes = Modes is { } count
            ? Components(
                data,
                members,
                count,
                RemoveCycle is null && !RemoveTrend ? fitted.Row(0).ToArray() : new double[data.VariableCount],
                warn
            )
            : [];
        Matrix<double>? patterns = modes is []
            ? null
            : Matrix<double>.Build.DenseOfColumnArrays(modes.Select(mode => mode.Pattern));
        double[][] values = Array.ConvertAll(members, member =>
            (patterns is null ? member : member * patterns).ToRowMajorArray()
        );
        if (!values.All(member => Array.TrueForAll(member, double.IsFinite)))
        {
            throw TooLarge(data);
        }

        string[] names = modes is []
            ? [.. data.Names]
            : [.. modes.Select((_, mode) => NamePattern.Element("pc", mode))];
        string unit = data.Units.Distinct().ToArray() is [var only] ? only : "";
        return data.WithValues(
            names,
            new MemorySamples(values, names.Length),
            modes is []
                ? data.Metadata
                : data.Metadata with
                {
                    Units = [.. modes.Select(_ => unit)],
                    Modes = Array.AsReadOnly(modes),

                    // Patterns of principal components are not on the grid that those came from.
                    Fields = data.Modes is [] ? data.Fields : [],
                }
        );
    }

    private static ClosureException TooLarge(Trajectory data) =>
        Failure.Data(
            "ValuesTooLarge",
            $"The values of {data.Name} are too large to convert. Express them in larger units."
        );

    private static Matrix<double> Read(Trajectory data, int member, WorkMonitor monitor)
    {
        monitor.Cancellation.ThrowIfCancellationRequested();
        var values = new double[data.SampleCount * data.VariableCount];
        data.Read(member, 0, values);
        return Matrix<double>.Build.Dense(data.VariableCount, data.SampleCount, values).Transpose();
    }

    /// <summary>From the smaller of the two matrices of products (Sirovich 1987, Q. Appl. Math. 45).</summary>
    private static PrincipalMode[] Components(
        Trajectory data,
        Matrix<double>[] members,
        int count,
        double[] mean,
        Action<string> warn
    )
    {
        Matrix<double> all = Matrix<double>.Build.DenseOfRowVectors(
            members.SelectMany(member => member.EnumerateRows())
        );
        bool isWide = all.ColumnCount > all.RowCount;
        Matrix<double> products = isWide ? all.TransposeAndMultiply(all) : all.TransposeThisAndMultiply(all);
        double total = double.IsFinite(products.Trace()) ? products.Trace() : throw TooLarge(data);
        MathNet.Numerics.LinearAlgebra.Factorization.Evd<double> eigen = products.Evd(Symmetricity.Symmetric);
        int[] order =
        [
            .. Enumerable
                .Range(0, products.RowCount)
                .Where(k => eigen.EigenValues[k].Real > 1e-12 * total)
                .OrderByDescending(k => eigen.EigenValues[k].Real),
        ];
        if (order.Length < count)
        {
            throw Failure.Data(
                "TooManyModes",
                $"{data.Name} varies in only {order.Length} independent ways. Give -Modes no more than that."
            );
        }

        Vector<double> norms = all.ColumnNorms(2);
        if (
            data.VariableCount > 1
            && (data.Units.Distinct().Count() > 1 || Math.Pow(norms.Maximum(), 2) > Dominance * total)
        )
        {
            warn(
                $"The variables of {data.Name} differ in unit or size, and {data.Names[norms.MaximumIndex()]} weighs most in the components. Choose like variables with Select-Trajectory."
            );
        }

        return Array.ConvertAll(order[..count], k =>
        {
            Vector<double> pattern = (
                isWide ? all.TransposeThisAndMultiply(eigen.EigenVectors.Column(k)) : eigen.EigenVectors.Column(k)
            ).Normalize(2);
            return new PrincipalMode(
                data.Names,
                (pattern * Math.Sign(pattern[pattern.AbsoluteMaximumIndex()])).ToArray(),
                mean,
                eigen.EigenValues[k].Real / total
            );
        });
    }

    private void Validate(Trajectory data)
    {
        Require.Positive(RemoveCycle, nameof(RemoveCycle));
        Require.Between(Modes, 1, data.VariableCount, nameof(Modes));
        double? samples = RemoveCycle / data.SampleInterval;
        string every = Message.Of($"{data.SampleInterval} {data.TimeUnit}").TrimEnd();
        string? fault =
            this is { RemoveCycle: null, RemoveTrend: false, Modes: null }
                ? "There is nothing to do. Give -RemoveCycle, -RemoveTrend or -Modes."
            : samples < 2 - 1e-9
                ? Message.Of(
                    $"A cycle of {RemoveCycle} spans fewer than two samples of {data.Name}, which are {every} apart. Give the period in that unit."
                )
            : data.SampleCount < Math.Max(3, (LeastCycles * samples ?? 0) - 1e-6)
                ? Message.Of(
                    $"{data.Name} has {data.SampleCount} samples {every} apart, which is too few. Give a record of at least three samples and {LeastCycles} cycles."
                )
            : null;
        if (fault is not null)
        {
            throw Failure.Argument("InvalidSetting", $"{fault}");
        }

        if (Modes is not null && Math.Min(data.VariableCount, (long)data.Members * data.SampleCount) > MostRank)
        {
            throw Failure.Limit(
                "TooLarge",
                $"Principal components need at most {MostRank} variables or at most {MostRank} samples. Take a part of {data.Name} with Select-Trajectory."
            );
        }
    }

    /// <summary>The mean, the cycle and the trend are fitted together, because a trend adds to the mean of late phases.</summary>
    private Matrix<double> Regressors(Trajectory data)
    {
        // A year of 365.25 days is twelve mean months.
        double period = RemoveCycle / data.SampleInterval ?? 0;
        int phases =
            period <= MostPhases + 0.5 && Math.Abs(period - Math.Round(period)) <= 1e-3 * period
                ? (int)Math.Round(period)
                : 0;
        IEnumerable<int> harmonics = Enumerable.Range(1, Harmonics).Where(k => phases == 0 && 2.1 * k < period);
        Func<int, double>[] columns =
        [
            _ => 1,
            .. RemoveTrend ? [sample => ((double)sample / data.SampleCount) - 0.5] : Array.Empty<Func<int, double>>(),
            .. Enumerable
                .Range(1, Math.Max(0, phases - 1))
                .Select(phase => (Func<int, double>)(sample => sample % phases == phase ? 1 : 0)),
            .. harmonics.SelectMany(k =>
                (Func<int, double>[])
                    [
                        sample => double.CosPi(2 * k * (sample / period)),
                        sample => double.SinPi(2 * k * (sample / period)),
                    ]
            ),
        ];
        return Matrix<double>.Build.Dense(data.SampleCount, columns.Length, (sample, column) =>
            columns[column](sample)
        );
    }
}
