using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Numerics;
using ClosureCore.Pilot;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Dynamics;

/// <summary>
/// Sets a model's hidden variables and red noises from an observed past, which is followed until they have forgotten
/// where they began (Pecora and Carroll 1990, Phys. Rev. Lett. 64). Without noise in them, their equations are
/// integrated along straight lines through the samples; otherwise a <see cref="HiddenFilter"/> infers them. No sample
/// after the start is read.
/// </summary>
internal sealed class HiddenHistory
{
    // The share of an error in the hidden start that may be left.
    private const double Forgotten = 0.01;

    // Small enough to act linearly, and far above rounding.
    private const double Nudge = 1e-6;

    // A memory that fades in so few samples keeps under half of itself from one to the next.
    private const int LeastSamples = 6;

    // Every member of every forecast follows the history, so one may take only some hundredths of a second.
    private const double MostOperations = 2e8;
    private const int AlwaysAffordable = 256;

    private readonly DynamicalModel _model;
    private readonly HiddenFilter? _filter;
    private readonly Trajectory _truth;
    private readonly VectorField _driven;
    private readonly int _slow;
    private readonly int _stepsPerSample;

    private HiddenHistory(DynamicalModel model, Trajectory truth, double step)
    {
        SystemEquations equations = model.Expanded;
        (_model, _truth, _slow) = (model, truth, equations.SlowCount);
        _stepsPerSample = (int)Math.Ceiling((truth.SampleInterval / step) - 1e-6);
        _filter = HiddenFilter.Suits(model) ? new HiddenFilter(model, truth.SampleInterval, step) : null;

        // The slope of each slow variable is a held input.
        _driven = new VectorField(
            equations.Names,
            _slow,
            () => [.. equations.Tendency.Select((rate, i) => i < _slow ? Expr.Variable(Spaces.Input, i) : rate)],
            Symmetry.Cells(model.Symmetry.State)
        )
        {
            HeldCount = _slow,
            HasClock = equations.DependsOnTime,
        };
    }

    /// <summary>The number of samples that a start needs before it.</summary>
    public int Length { get; private set; }

    /// <summary>
    /// The history of a model, at most <paramref name="longest"/> samples long; null if it has nothing hidden.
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
        if (
            model is not IReducedModel
            || (model.Dynamics.Count == model.Expanded.SlowCount && !HiddenFilter.Suits(model))
        )
        {
            return null;
        }

        var history = new HiddenHistory(model, truth, step);
        if (history.Forgets(Math.Min(LeastSamples, longest)))
        {
            warnings.Add(
                Message.Of(
                    $"The samples of {truth.Name} are {truth.SampleInterval} apart, which is too coarse to show the hidden state of {model.Name}, so its forecasts start with little of their memory. Give a reference that is sampled more often."
                )
            );
        }

        history._filter?.Learn(history.Begin(0, 0), history.TimeOf(0), monitor);
        double affordable = Math.Max(
            AlwaysAffordable,
            MostOperations / history._stepsPerSample / RunCost.OfStep(model.Dynamics)
        );
        for (int length = 1; length <= Math.Min(longest, affordable); length = (int)Math.Ceiling(1.25 * length))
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
            $"The hidden variables of {model.Name} do not forget their start within the past that {truth.Name} offers and that a forecast can afford, so each forecast takes them from their 'start' lines, or as zero. Give a longer reference, or 'start' lines that suit any state."
        );
        return history;
    }

    /// <summary>For each member of one forecast, what follows its slow variables: the hidden ones, then any inputs.</summary>
    public IEnumerable<double[]> At((int Member, int Sample) start, int members, RandomStream random)
    {
        int first = start.Sample - Length,
            count = _model.Dynamics.Count;
        double[] state = Begin(first, start.Member);

        // A red noise that was never observed has its stationary spread.
        double[] Drawn(int member)
        {
            RandomStream own = random.Branch(-1 - member);
            return [.. state[..count], .. state[count..].Select(_ => own.NextNormal())];
        }

        double[] WithInputs(double[] end)
        {
            var inputs = new double[_model.Dynamics.InputCount];
            inputs[^1] = TimeOf(start.Sample);
            Array.ForEach([.. _filter!.Red.Index()], red => inputs[red.Item] = end[count + red.Index]);
            return [.. end[_slow..count], .. inputs];
        }

        return Follow([.. Enumerable.Range(0, members).Select(Drawn)], start.Member, first, Length, random)
            .Select(end => end.Length > count ? WithInputs(end) : end[_slow..]);
    }

    private double TimeOf(int sample) => _driven.HasClock ? _truth.TimeOf(sample) : 0;

    private double[] Begin(int sample, int member) =>
        [.. _model.Complete(_truth.GetState(sample, member), "The reference"), .. new double[_filter?.Red.Length ?? 0]];

    private bool Forgets(int length)
    {
        double[] state = Begin(0, 0);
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
        if (_filter is not null)
        {
            return _filter.Follow(states, [.. values.Chunk(_slow)], TimeOf(first), noise);
        }

        double[][] slopes =
        [
            .. values.Zip(values.Skip(_slow), (now, next) => (next - now) / _truth.SampleInterval).Chunk(_slow),
        ];
        WorkCount.Add(RunCost.OfAdvance(_driven, states.Length, (double)length * _stepsPerSample));
        return _driven.Advance(
            states,
            _truth.SampleInterval / _stepsPerSample,
            _stepsPerSample,
            null,
            Array.ConvertAll(states, _ => TimeOf(first)),
            Array.ConvertAll(states, _ => slopes)
        );
    }
}
