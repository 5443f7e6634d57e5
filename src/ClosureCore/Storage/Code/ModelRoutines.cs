using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Storage.Code;

/// <summary>The routines that evaluate the terms of a model.</summary>
internal sealed class ModelRoutines
{
    private readonly SourceFile _file;
    private readonly WorkMonitor _monitor;
    private readonly Block[] _state;
    private readonly (Block, int)[] _given;
    private readonly Func<Expr, Expr> _inputs,
        _inOneArray;

    public ModelRoutines(ReducedModel model, ExportedParameters parameters, SourceFile file, WorkMonitor monitor)
    {
        (OpenModel open, Signature signature) = (parameters.Model, file.Signature);
        (_file, _monitor, _state) = (file, monitor, BlocksOf(open.Equations));
        Block weights = new(file.NameOf("weights"), 0, parameters.Weights.Length, IsParameter: true),
            inputs = new("u", 0, signature.InputCount);
        Dictionary<string, int> places = parameters.Weights.Index().ToDictionary(one => one.Item, one => one.Index);
        _given =
        [
            .. open.Names.Select(name =>
                places.TryGetValue(name, out int place)
                    ? (weights, place)
                    : (new Block(file.Parameter(name), 0, 1, IsScalar: true, IsParameter: true), 0)
            ),
            .. Enumerable.Range(0, inputs.Length).Select(place => (inputs, place)),
        ];
        _inputs = InputsAsParameters(model, open.Names.Length);
        _inOneArray = ExprWalks.Substitution(Spaces.Fast, k => Expr.Variable(Spaces.Slow, signature.SlowCount + k));

        Routine Public(string name, string purpose, Expr[] terms, params Argument[] more) =>
            Of(name, purpose, [.. signature.Point, .. more], terms) with
            {
                Visibility = Visibility.Public,
            };
        Closure = Public("closure", "The closure term alone, which stands in for the fast variables.", open.Closure);
        Tendency = open.Resolved is { } resolved
            ? WithClosure(
                Public(
                    "tendency",
                    "dx/dt without noise: the part of the slow equations that needs no fast variable, plus the closure term.",
                    resolved
                )
            )
            : Public("tendency", "dx/dt without noise.", open.Equations.Tendency);
        Noise = signature.NoiseTimes is []
            ? null
            : Public(
                "noise",
                "The random part of dx/dt, for the values w of the noise sources.",
                open.Equations.Noise.Terms,
                new Argument("w", signature.NoiseTimes.Length)
            );
        ItoCorrection = model.Expanded.Noise.NeedsItoCorrection
            ? Public(
                "ito_correction",
                "What the tendency gains when the noise is stepped in Stratonovich's sense, as a Runge-Kutta scheme does.",
                open.ItoCorrection
            )
            : null;
        Start =
            signature.Count > signature.SlowCount
                ? Public(
                    "start",
                    "The state x, with its hidden variables replaced by their starting values.",
                    open.Start
                )
                : null;
    }

    public Routine Closure { get; }

    public Routine Tendency { get; }

    public Routine? Noise { get; }

    public Routine? ItoCorrection { get; }

    public Routine? Start { get; }

    public IEnumerable<Routine> All => new[] { Closure, Tendency, Noise, ItoCorrection, Start }.OfType<Routine>();

    public static Signature SignatureOf(ReducedModel model) =>
        new(
            model.Expanded.SlowCount,
            model.Dynamics.Count,
            model.Dynamics.NoiseTimes,
            model
                .Expanded.Tendency.Concat(model.Expanded.Noise.Terms)
                .Select(InputsAsParameters(model, 0))
                .Any(term => term.Uses.HasFlag(Spaces.Time)),
            model.InputNames.Count
        );

    /// <summary>A routine that fills its last argument, <c>f</c>, with one term for each variable.</summary>
    public Routine Of(string name, string purpose, Argument[] arguments, IEnumerable<Expr> terms) =>
        Routine.Of(
            name,
            purpose,
            [.. arguments, _file.Signature.Result],
            new LoopPlan(
                [.. terms.Select(_inputs).Select(_inOneArray)],
                _state,
                new Block("w", 0, _file.Signature.NoiseTimes.Length),
                _given,
                _monitor
            ).Loops,
            _file
        );

    private static Func<Expr, Expr> InputsAsParameters(ReducedModel model, int first) =>
        InputWalks.Substitution(input =>
            Expr.Variable(Spaces.Parameter, first + model.InputNames.ToList().IndexOf(input.Input!))
        );

    /// <summary>Each array is a ring of its own, and scalars declared side by side count as one array.</summary>
    private static Block[] BlocksOf(SystemEquations equations)
    {
        VariableArray[] arrays = equations.Arrays;
        int[] starts =
        [
            .. arrays
                .Where((array, i) => i == 0 || array.Count > 1 || arrays[i - 1].Count > 1)
                .Select(array => array.First),
            equations.Names.Length,
        ];
        return
        [
            .. starts
                .Zip(starts.Skip(1), (first, end) => Enumerable.Repeat(new Block("x", first, end - first), end - first))
                .SelectMany(blocks => blocks),
        ];
    }

    private Routine WithClosure(Routine resolved) =>
        resolved with
        {
            Locals = [.. resolved.Locals, new Block("g", 0, _state.Length)],
            Body = () =>
            {
                resolved.Body();
                _file.Invoke(Closure, ("f", "g"));
                _file.Fill("f", _state.Length, "{f} + {g}");
            },
        };
}
