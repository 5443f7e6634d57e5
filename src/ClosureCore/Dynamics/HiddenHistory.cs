using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>
/// Sets a model's hidden variables from an observed past. Their equations are integrated, with their noise, while the
/// slow variables follow straight lines through the samples, until they have forgotten where they began (Pecora and
/// Carroll 1990, Phys. Rev. Lett. 64). No sample after the start is read.
/// </summary>
internal sealed class HiddenHistory
{
    // The share of an error in the hidden start that may be left.
    private const double Forgotten = 0.01;

    // Small enough to act linearly, and far above rounding.
    private const double Nudge = 1e-6;

    private readonly DynamicalModel _model;
    private readonly Trajectory _truth;
    private readonly VectorField _driven;
    private readonly int _slow;
    private readonly int _stepsPerSample;

    private HiddenHistory(DynamicalModel model, Trajectory truth, double step)
    {
        SystemEquations equations = model.Expanded;
        (_model, _truth, _slow) = (model, truth, equations.SlowCount);
        _stepsPerSample = (int)Math.Ceiling((truth.SampleInterval / step) - 1e-6);
        Diffusion noise = (
            equations.Noise with
            {
                Terms = [.. equations.Noise.Terms.Select((term, i) => i < _slow ? 0 : term)],
            }
        ).WithoutIdleSources();

        // The slope of each slow variable is a held input.
        int sources = noise.SourceCount;
        IEnumerable<Expr> drift = equations.Tendency.Select(
            (rate, i) => i < _slow ? Expr.Variable(Spaces.Input, sources + i) : rate
        );
        _driven = new VectorField(
            equations.Names,
            _slow,
            () => noise.AddTo(drift, _slow),
            Symmetry.Cells(model.Symmetry.State)
        )
        {
            NoiseTimes = noise.Times,
            IsNoiseAdditive = noise.IsAdditive,
            HeldCount = _slow,
            HasClock = equations.DependsOnTime,
        };
    }

    /// <summary>The number of samples that a start needs before it.</summary>
    public int Length { get; private set; }

    /// <summary>
    /// The history of a model, at most <paramref name="longest"/> samples long; null without hidden variables.
    /// </summary>
    public static HiddenHistory? For(
        DynamicalModel model,
        Trajectory truth,
        double step,
        int longest,
        List<string> warnings,
        WorkMonitor monitor
    )
    {
        if (model is not IReducedModel || model.Dynamics.Count == model.Expanded.SlowCount)
        {
            return null;
        }

        var history = new HiddenHistory(model, truth, step);
        for (int length = 1; length <= longest; length = (int)Math.Ceiling(1.25 * length))
        {
            monitor.Cancellation.ThrowIfCancellationRequested();
            if (history.Forgets(length))
            {
                history.Length = length;
                monitor.Note(
                    $"The hidden variables of {model.Name} are set from the last {length} samples before each start."
                );
                return history;
            }
        }

        warnings.Add(
            $"The hidden variables of {model.Name} do not forget their start within the past that {truth.Name} offers, so each forecast takes them from their 'start' lines, or as zero. Give a longer reference, or 'start' lines that suit any state."
        );
        return history;
    }

    /// <summary>The hidden variables of each member of one forecast.</summary>
    public IEnumerable<double[]> At((int Member, int Sample) start, int members, RandomStream random)
    {
        int first = start.Sample - Length;
        double[] state = _model.Complete(_truth.GetState(first, start.Member), "The reference");
        return Follow([.. Enumerable.Repeat(state, members)], start.Member, first, Length, random)
            .Select(end => end[_slow..]);
    }

    private bool Forgets(int length)
    {
        double[] state = _model.Complete(_truth.GetState(0), "The reference");
        var random = RandomStream.For(0, "history");
        double[] nudged =
        [
            .. state.Select(
                (value, i) => i < _slow ? value : value + (Nudge * (1 + Math.Abs(value)) * random.NextNormal())
            ),
        ];
        double[][] ends = Follow([state, nudged], 0, 0, length, null);
        static double Distance(double[] a, double[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).Max();
        return Distance(ends[0], ends[1]) <= Forgotten * Distance(state, nudged);
    }

    private double[][] Follow(double[][] states, int member, int first, int length, RandomStream? noise)
    {
        var values = new double[(length + 1) * _slow];
        _truth.Read(member, first, values);
        double[][] slopes =
        [
            .. values.Zip(values.Skip(_slow), (now, next) => (next - now) / _truth.SampleInterval).Chunk(_slow),
        ];
        return _driven.Advance(
            states,
            _truth.SampleInterval / _stepsPerSample,
            _stepsPerSample,
            noise,
            _driven.HasClock ? Array.ConvertAll(states, _ => _truth.TimeOf(first)) : null,
            Array.ConvertAll(states, _ => slopes)
        );
    }
}
