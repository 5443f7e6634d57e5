using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using ClosureCore.Numerics;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace ClosureCore.Fitting.Empirical;

/// <summary>What a model makes of one block of pairs.</summary>
/// <param name="Block">The pairs.</param>
/// <param name="Products">Of the terms' path averages, in the order of the basis, and then of the changes.</param>
/// <param name="Residuals">Each change less the model's mean change, as <c>[variable][pair]</c>.</param>
/// <param name="Spreads">The variance that the model gives each change, likewise.</param>
/// <param name="Excess">The sum over pairs of the residuals' products less the model's covariance.</param>
internal sealed record BlockSums(
    PairBlock Block,
    NormalEquations Products,
    double[][] Residuals,
    double[][] Spreads,
    Matrix Excess
);

/// <summary>
/// Averages each term over a model's paths from the first state of a pair, through one interval. The mean change is
/// exactly the weights times these averages, so a regression on them has no bias from the length of the interval.
/// Paths come in antithetic pairs, and their noise is a kick of ±1 on each side of a Runge-Kutta step (Kloeden and
/// Platen 1992, chapter 14).
/// </summary>
internal sealed class PathAverage : IDisposable
{
    // Paths that advance side by side. A few dozen rows of this length stay in the cache.
    private const int Length = 128;

    private readonly Arena _arena = new();
    private readonly Sde _model;
    private readonly int[] _terms;
    private readonly (int Row, double Weight)[][] _uses;
    private readonly int _width;
    private readonly int _paths;

    // Whether the averages depend on the random numbers, which in a linear model cancel within a pair of paths.
    private readonly bool _isScattered;
    private readonly double _turn;
    private readonly MatrixView _state,
        _stage,
        _next,
        _slope,
        _factors,
        _waves,
        _averages,
        _signs,
        _scratch;

    /// <param name="model">The model.</param>
    /// <param name="terms">The terms to average, which include all that it uses.</param>
    /// <param name="pathPairs">The antithetic pairs of paths from each state.</param>
    /// <param name="turn">The angle through which the cycle turns in an interval.</param>
    public PathAverage(Sde model, int[] terms, int pathPairs, double turn)
    {
        (_model, _terms, _width, _turn) = (model, terms, model.Basis.Width, turn);
        _isScattered =
            model.HasNoise
            && terms
                .Select(term => model.Basis.Terms[term])
                .Concat(model.Noise.SelectMany(row => row.Terms))
                .Any(term => term.Factors.Length > 1);
        _paths = !model.HasNoise ? 1 : 2 * (pathPairs + (_isScattered ? pathPairs % 2 : 0));
        ILookup<int, (int, double)> uses = model
            .Drift.SelectMany((row, i) => row.Terms.Zip(row.Weights, (term, weight) => (term, use: (i, weight))))
            .ToLookup(entry => entry.term, entry => entry.use);
        _uses = Array.ConvertAll(terms, term => uses[term].ToArray());
        int count = model.Basis.StateCount;
        (_state, _stage, _next, _slope, _factors) = (Take(count), Take(count), Take(count), Take(count), Take(count));
        (_waves, _averages, _signs, _scratch) = (
            Take(model.Basis.Waves + 1),
            Take(terms.Length),
            Take(_width),
            Take(3)
        );
        _waves.Row(0).Fill(1);
    }

    public void Dispose() => _arena.Dispose();

    /// <summary>
    /// The scatter of an average over few paths would pull weights toward zero, as any error in a regressor does. Half
    /// the difference between two halves of the paths measures it, and the sums are corrected by that (Fuller 1987,
    /// Measurement Error Models).
    /// </summary>
    public BlockSums Over(PairBlock block, RandomStream random, CancellationToken cancellation)
    {
        int size = _terms.Length + _width;
        MatrixView Square(int rows) => MatrixView.Padded(_arena, rows, rows);
        (MatrixView rows, MatrixView halves, MatrixView misses) = (Take(size), Take(size), Take(_width));
        (MatrixView products, MatrixView scatter, MatrixView observed, MatrixView modelled) = (
            Square(size),
            Square(size),
            Square(_width),
            Square(_width)
        );
        double[][] residuals = Array.ConvertAll(block.Changes, changes => changes.ToArray()),
            spreads = Array.ConvertAll(block.Changes, changes => new double[changes.Length]);
        for (int first = 0; first < block.Count; first += Length / _paths)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(Length / _paths, block.Count - first);
            Begin(block, first, count);
            Advance(block.Angles.AsSpan(first, count), 0, random.Branch(first));
            Collect(block, first, count, rows, halves, misses);
            for (int i = 0; i < _width; i++)
            {
                // The paths' own misses take the place of their last states.
                Span<double> ends = _state.Row(i),
                    half = halves.Row(_terms.Length + i);
                for (int lane = 0; lane < _paths * count; lane++)
                {
                    int pair = lane % count;
                    ends[lane] += misses.Row(i)[pair] - block.States[i][first + pair] - block.Changes[i][first + pair];
                    spreads[i][first + pair] += ((ends[lane] * ends[lane]) + (2 * half[pair] * half[pair])) / _paths;
                }

                misses.Row(i)[..count].CopyTo(residuals[i].AsSpan(first));
            }

            AddOuter(rows.Left(count), products);
            AddOuter(misses.Left(count), observed);
            AddOuter(_state.Slice(0, _width).Left(_paths * count), modelled);
            if (_isScattered)
            {
                AddOuter(halves.Left(count), scatter);
            }
        }

        // Only the products with the changes are corrected, by the last weights, so the normal matrix stays positive.
        int[] places = [.. _terms, .. Enumerable.Range(_model.Basis.Terms.Length, _width)];
        Matrix same = Matrix.Build.Dense(places[^1] + 1, places[^1] + 1);
        for (int k = 0; k < size * size; k++)
        {
            (int a, int b) = Math.DivRem(k, size);
            same.At(
                places[a],
                places[b],
                products.Row(a)[b] + (Math.Max(a, b) < _terms.Length ? 0 : scatter.Row(a)[b])
            );
        }

        return new BlockSums(
            block,
            new NormalEquations(same),
            residuals,
            spreads,
            Matrix.Build.Dense(_width, _width, (a, b) =>
                observed.Row(a)[b]
                - (modelled.Row(a)[b] / _paths)
                - (2 * scatter.Row(_terms.Length + a)[_terms.Length + b])
            )
        );
    }

    /// <summary>
    /// The sums of the squared errors of mean forecasts, for each lead and variable. The scatter that so few paths leave
    /// in a mean is taken out, or it would count against nonlinear models.
    /// </summary>
    public double[] Errors(PairBlock block, int[] leads, RandomStream random, CancellationToken cancellation)
    {
        var sums = new double[leads.Length * _width];
        int pairs = Math.Max(1, _paths / 2);
        for (int first = 0; first < block.Count; first += Length / _paths)
        {
            int count = Math.Min(Length / _paths, block.Count - first);
            Begin(block, first, count);
            for (int done = 0, lead = 0; lead < leads.Length; )
            {
                cancellation.ThrowIfCancellationRequested();
                Advance(block.Angles.AsSpan(first, count), done, random.Branch(first).Branch(done));
                if (++done < leads[lead])
                {
                    continue;
                }

                for (int k = 0; k < _width * count; k++)
                {
                    (int i, int start) = Math.DivRem(k, count);
                    double truth = block.States[i][first + start] + block.Changes[(lead * _width) + i][first + start];
                    (double sum, double squares) = (0, 0);
                    for (int lane = start; lane < pairs * count; lane += count)
                    {
                        double miss = ((_state.Row(i)[lane] + _state.Row(i)[lane + (_paths / 2 * count)]) / 2) - truth;
                        (sum, squares) = (sum + miss, squares + (miss * miss));
                    }

                    sums[(lead * _width) + i] += pairs == 1 ? squares : ((sum * sum) - squares) / (pairs * (pairs - 1));
                }

                lead++;
            }
        }

        return sums;
    }

    private static void AddOuter(MatrixView rows, MatrixView sum) =>
        LinearAlgebra.For(rows.Rows, rows.Rows).AddOuter(rows, rows, sum);

    private static Span<Vector<double>> Vectors(Span<double> row) => MemoryMarshal.Cast<double, Vector<double>>(row);

    /// <summary>sum = start + weight × values.</summary>
    [MethodImpl(Lanes.Hot)]
    private static void Add(Span<double> sum, Span<double> start, double weight, Span<double> values)
    {
        Span<Vector<double>> to = Vectors(sum),
            a = Vectors(start),
            b = Vectors(values);
        for (int k = 0; k < to.Length; k++)
        {
            to[k] = a[k] + (weight * b[k]);
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static void Multiply(Span<double> product, Span<double> first, Span<double> second)
    {
        Span<Vector<double>> to = Vectors(product),
            a = Vectors(first),
            b = Vectors(second);
        for (int k = 0; k < to.Length; k++)
        {
            to[k] = a[k] * b[k];
        }
    }

    private MatrixView Take(int rows) => MatrixView.Padded(_arena, rows, Length);

    /// <summary>
    /// Fills the rows with the mean over paths of each term, and then the changes; the halves with half the difference
    /// between two halves of the paths, in each term and then in each change; and the misses with the residuals.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private void Collect(PairBlock block, int first, int count, MatrixView rows, MatrixView halves, MatrixView misses)
    {
        for (int i = 0; i < _width; i++)
        {
            block.Changes[i].AsSpan(first, count).CopyTo(rows.Row(_terms.Length + i));
            block.Changes[i].AsSpan(first, count).CopyTo(misses.Row(i));
            halves.Row(_terms.Length + i).Clear();
        }

        for (int k = 0; k < _terms.Length; k++)
        {
            Span<double> mean = rows.Row(k),
                half = halves.Row(k),
                all = _averages.Row(k);
            mean.Clear();
            half.Clear();
            for (int path = 0; path < _paths; path++)
            {
                // A path and its mirror image are half of the paths apart, and so both odd or both even.
                (double share, double side) = (1.0 / _paths, _isScattered ? (1 - (2.0 * (path % 2))) / _paths : 0);
                for (int pair = 0; pair < count; pair++)
                {
                    mean[pair] += share * all[(path * count) + pair];
                    half[pair] += side * all[(path * count) + pair];
                }
            }

            foreach ((int row, double weight) in _uses[k])
            {
                Add(misses.Row(row), misses.Row(row), -weight, mean);
                Add(halves.Row(_terms.Length + row), halves.Row(_terms.Length + row), weight, half);
            }

            all.Clear();
        }
    }

    private void Begin(PairBlock block, int first, int count)
    {
        for (int i = 0; i < _state.Rows; i++)
        {
            for (int path = 0; path < _paths; path++)
            {
                block.States[i].AsSpan(first, count).CopyTo(_state.Row(i)[(path * count)..]);
            }
        }
    }

    /// <summary>One interval, from some time after the given phases.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Advance(ReadOnlySpan<double> angles, int time, RandomStream random)
    {
        (double step, int count) = (1.0 / _model.Steps, angles.Length);
        ReadOnlySpan<double> shares = [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0],
            reaches = [0.5, 0.5, 1, 0];
        SetWaves(angles, time);
        for (int done = 0; done < _model.Steps; done++)
        {
            Kick(step / 2, count, ref random);
            for (int stage = 0; stage < 4; stage++)
            {
                if (stage % 2 == 1)
                {
                    SetWaves(angles, time + ((done + reaches[stage - 1]) * step));
                }

                Slopes(stage == 0 ? _state : _stage, step * shares[stage]);
                for (int i = 0; i < _state.Rows; i++)
                {
                    Add(_stage.Row(i), _state.Row(i), step * reaches[stage], _slope.Row(i));
                    Add(
                        (stage == 3 ? _state : _next).Row(i),
                        (stage == 0 ? _state : _next).Row(i),
                        step * shares[stage],
                        _slope.Row(i)
                    );
                }
            }

            Kick(step / 2, count, ref random);
        }
    }

    private void SetWaves(ReadOnlySpan<double> angles, double time)
    {
        for (int wave = 1; wave < _waves.Rows; wave += 2)
        {
            Span<double> cosines = _waves.Row(wave),
                sines = _waves.Row(wave + 1);
            for (int lane = 0; lane < _paths * angles.Length; lane++)
            {
                (sines[lane], cosines[lane]) =
                    lane < angles.Length
                        ? Math.SinCos((wave + 1) / 2 * (angles[lane] + (time * _turn)))
                        : (sines[lane - angles.Length], cosines[lane - angles.Length]);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void SetFactors(MatrixView state)
    {
        for (int i = 0; i < state.Rows; i++)
        {
            // A path that runs away is held, and stays finite.
            var reach = new Vector<double>(_model.Basis.Reach[i % _width]);
            foreach (ref Vector<double> value in Vectors(state.Row(i)))
            {
                value = Vector.ClampNative(value, -reach, reach);
            }

            (double weight, MatrixView other) =
                i < _width ? (_model.Basis.Offsets[i], _waves) : (-1, state.Slice(i, 1));
            Add(_factors.Row(i), state.Row(i % _width), weight, other.Row(0));
        }
    }

    [MethodImpl(Lanes.Hot)]
    private Span<double> ValueOf(Term term)
    {
        Span<double> value = _waves.Row(term.Wave);
        for (int k = 0; k < term.Factors.Length; k++)
        {
            if (k == 0 && term.Wave == 0)
            {
                value = _factors.Row(term.Factors[0]);
                continue;
            }

            Multiply(_scratch.Row(0), value, _factors.Row(term.Factors[k]));
            value = _scratch.Row(0);
        }

        return value;
    }

    /// <summary>Finds the drift at some states, and adds a share of each term to its average.</summary>
    [MethodImpl(Lanes.Hot)]
    private void Slopes(MatrixView state, double share)
    {
        SetFactors(state);
        for (int i = 0; i < _slope.Rows; i++)
        {
            _slope.Row(i).Clear();
            if (i >= _width)
            {
                Add(_slope.Row(i), _slope.Row(i), _model.Basis.Rates[(i / _width) - 1], _factors.Row(i));
            }
        }

        for (int k = 0; k < _terms.Length; k++)
        {
            Span<double> value = ValueOf(_model.Basis.Terms[_terms[k]]);
            Add(_averages.Row(k), _averages.Row(k), share, value);
            foreach ((int row, double weight) in _uses[k])
            {
                Add(_slope.Row(row), _slope.Row(row), weight, value);
            }
        }
    }

    [MethodImpl(Lanes.Hot)]
    private void Kick(double time, int count, ref RandomStream random)
    {
        if (_paths == 1)
        {
            return;
        }

        SetFactors(_state);
        Span<double> size = _scratch.Row(1),
            push = _scratch.Row(2);
        int half = _paths / 2 * count;
        for (int i = 0; i < _width; i++)
        {
            Span<double> signs = _signs.Row(i);
            ulong bits = random.NextBits();
            for (int lane = 0; lane < half; lane++)
            {
                signs[lane] = (2.0 * (int)((bits >> lane) & 1)) - 1;
                signs[half + lane] = -signs[lane];
            }

            NoiseRow noise = _model.Noise[i];
            size.Clear();
            push.Clear();
            for (int k = 0; k < noise.Terms.Length; k++)
            {
                Add(size, size, noise.Weights[k], ValueOf(noise.Terms[k]));
            }

            foreach (ref Vector<double> value in Vectors(size))
            {
                value = Vector.SquareRoot(Vector.MaxNative(value, new(noise.Least)));
            }

            for (int source = 0; source <= i; source++)
            {
                Add(push, push, _model.Mixing.At(i, source), _signs.Row(source));
            }

            Multiply(push, push, size);
            Add(_state.Row(i), _state.Row(i), Math.Sqrt(time), push);
        }
    }
}
