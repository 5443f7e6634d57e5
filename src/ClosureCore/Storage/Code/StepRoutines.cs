using ClosureCore.Kernels;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Code;

/// <summary>What the exported steps of both schemes share: the right-hand side, red noise and the domain.</summary>
/// <remarks>
/// The user's program draws the random numbers, as an array <c>z</c> of standard normal ones. The red sources take the first,
/// and white noise the rest.
/// </remarks>
internal abstract class StepRoutines
{
    private readonly Routine _rate;
    private readonly Routine? _confine;

    /// <param name="dynamics">The model, as the integrator advances it.</param>
    /// <param name="run">The step.</param>
    /// <param name="terms">The routines of its terms.</param>
    /// <param name="file">The file.</param>
    protected StepRoutines(VectorField dynamics, ExportedRun run, ModelRoutines terms, SourceFile file)
    {
        (Run, File) = (run, file);
        Red = Sources(time => time > 0);
        Routine? noise = run.Stepping.IsExponential && Red is [] ? null : terms.Noise;
        Routine[] added = [.. new[] { terms.ItoCorrection, noise }.OfType<Routine>()];
        _rate = added is []
            ? terms.Tendency
            : new Routine(
                "whole_tendency",
                "dx/dt as the stages of a step read it.",
                added[^1].Arguments,
                Arrays("g"),
                () =>
                {
                    file.Invoke(terms.Tendency);
                    foreach (Routine term in added)
                    {
                        file.Invoke(term, ("f", "g"));
                        file.Fill("f", Count, "{f} + {g}");
                    }
                }
            );
        _confine = dynamics.Domain.Held is []
            ? null
            : new Routine(
                "confine",
                "Moves a value that has left the domain of the equations to the nearer edge.",
                [State],
                [],
                () => Project(dynamics.Domain.Held)
            );
    }

    /// <summary>The routines, each after those that it calls. The last is <c>step</c>.</summary>
    public IEnumerable<Routine> All =>
        new[] { _rate, _confine }.OfType<Routine>().Where(one => one.Visibility == Visibility.Private).Concat(Scheme());

    protected ExportedRun Run { get; }

    protected SourceFile File { get; }

    protected Signature Signature => File.Signature;

    protected int Count => Signature.Count;

    protected int SourceCount => Signature.NoiseTimes.Length;

    protected int[] Red { get; }

    protected bool IsConfined => _confine is not null;

    protected Argument State => new("x", Count, Intent.InOut);

    /// <summary>What <c>step</c> takes.</summary>
    protected Argument[] StepArguments =>
        [
            .. Signature.Interval,
            State,
            .. Red is [] ? [] : (Argument[])[new("w", SourceCount, Intent.InOut)],
            .. Run.NormalCount == 0 ? [] : (Argument[])[new("z", Run.NormalCount)],
        ];

    /// <summary>The working array of <see cref="Halfway"/>.</summary>
    protected Block[] MiddleInputs => Signature.InputCount > 0 ? [new("u_middle", 0, Signature.InputCount)] : [];

    protected abstract IEnumerable<Routine> Scheme();

    protected Routine Step(Block[] locals, Action body) =>
        new("step", "Advances x by time_step. The opening comment shows its use.", StepArguments, locals, body)
        {
            Visibility = Visibility.Prefixed,
        };

    /// <summary>Working arrays of the length of the state.</summary>
    protected Block[] Arrays(params string[] names) => Array.ConvertAll(names, name => new Block(name, 0, Count));

    protected int[] Sources(Func<double, bool> hasTime) =>
        [.. Enumerable.Range(0, SourceCount).Where(source => hasTime(Signature.NoiseTimes[source]))];

    /// <summary>Finds the inputs in the middle of a step, on the straight line between those at its ends.</summary>
    protected void Halfway() =>
        File.Fill("u_middle", Signature.InputCount, $"{File.Number(0.5)} * ({{u}} + {{u_next}})");

    /// <summary>Evaluates the right-hand side at the start (0), the middle (0.5) or the end (1) of a step of length <c>h</c>.</summary>
    protected void Rate(double share, string state, string noise, string result) =>
        File.Invoke(
            _rate,
            (
                "t",
                share == 0 ? "t"
                : share == 1 ? "t + h"
                : $"t + {File.Number(share)} * h"
            ),
            (
                "u",
                share == 0 ? "u"
                : share == 1 ? "u_next"
                : "u_middle"
            ),
            ("x", state),
            ("w", noise),
            ("f", result)
        );

    protected void Confine(string state)
    {
        if (_confine is not null)
        {
            File.Invoke(_confine, ("x", state));
        }
    }

    /// <summary>Advances each red source exactly, over a step of length <c>h</c>. It needs the working number <c>memory</c>.</summary>
    protected void RenewRedNoise() => File.Each(Red, (source, turn) =>
        {
            string time = File.Pick([.. Red.Select(red => Signature.NoiseTimes[red])], turn),
                w = File.Element("w", source);
            File.Assign("memory", File.Call("exp", File.Quotient("-h", time)));
            File.Assign(
                w,
                $"memory * {w} + {File.Call("sqrt", $"{File.Number(1)} - memory * memory")} * {Normal(0, turn)}"
            );
        });

    /// <summary>One of the random numbers that follow those before a place.</summary>
    protected string Normal(int first, string turn) => File.Element("z", SourceFile.Offset(first, turn));

    protected static Block Scalar(string name) => new(name, 0, 1, IsScalar: true);

    /// <summary>Writes what <see cref="DomainGuard"/> does.</summary>
    private void Project(Gap[] gaps)
    {
        foreach (IGrouping<Interval, int> alike in gaps.GroupBy(gap => gap.Widened(single: false), gap => gap.Variable))
        {
            (double least, double most) = alike.Key;
            File.Each([.. alike.Order()], (variable, _) =>
            {
                string x = File.Element("x", variable);
                File.Assign(
                    x,
                    double.IsInfinity(least) ? File.Call("max", x, File.Number(most))
                        : double.IsInfinity(most) ? File.Call("min", x, File.Number(least))
                        : File.Call("outside", x, File.Number(least), File.Number(most))
                );
            });
        }
    }
}
