using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>The terms of a model, in which parameter k stands for the kth of some names.</summary>
internal sealed class OpenModel
{
    private readonly TwoScaleSystem? _system;
    private readonly ClosureTerms _terms;

    /// <param name="model">The model.</param>
    /// <param name="names">The parameters to leave open. Those that are defined by them follow their definitions.</param>
    /// <param name="monitor">Cancels the work.</param>
    public OpenModel(ReducedModel model, string[] names, WorkMonitor monitor)
    {
        Dictionary<string, Expr> open = names.Zip(Expr.Variables(Spaces.Parameter, names.Length)).ToDictionary();
        Dictionary<string, Expr> ofSystem = open.Where(entry => IsOfSystem(model, entry.Key)).ToDictionary();
        _system = ofSystem.Count == 0 ? model.System : SystemBuilder.Open(model.System!, ofSystem, monitor);
        if (ofSystem.Count > 0)
        {
            // A closure takes the system's parameters by their values, and knows nothing of their definitions.
            TwoScaleSystem system = model.System!;
            Document document = Parser.Parse(system.Name, system.Equations);
            var evaluator = new Evaluator(document, SystemBuilder.Unbuilt(system).Overrides, monitor)
            {
                OpenParameters = Expander.Reading(system.Recipe.Forcing, ofSystem),
            };
            foreach ((string name, Definition one) in document.Parameters.Where(entry => IsOfSystem(model, entry.Key)))
            {
                open[name] = evaluator.Evaluate(one.Target, null);
            }
        }

        _terms =
            names is [] ? model.Terms
            : model.Settings.Equations is { } text
                ? CustomClosure.TermsOf(
                    ReducedEquations.Read(model.Name, text, model.System, monitor, open: open, forcing: model.Forcing),
                    model.System
                )
            : model.Terms.Weighted is { Weights: var weights } weighted
                ? weighted
                    .At(name => open.GetValueOrDefault(name) ?? model.System!.ValueOf(name))
                    .Into(model.Terms, k => open.GetValueOrDefault(weights[k].Name, weights[k].Value))
            : model.Terms;
        (Names, Equations) = (names, _terms.AddedTo(_system));
        (Closure, ItoCorrection) = (_terms.Unresolved(_system), Equations.Noise.ItoCorrection(Equations.SlowCount));
    }

    public string[] Names { get; }

    public SystemEquations Equations { get; }

    public Expr[] Closure { get; }

    public Expr[] ItoCorrection { get; }

    /// <summary>The tendency less the closure term; null if the model replaces an equation of its system.</summary>
    public Expr[]? Resolved =>
        Enumerable.Range(0, Equations.SlowCount).All(i => _terms.Keeps(_system, i)) ? _terms.Kept(_system) : null;

    /// <summary>The slow variables, and what the hidden ones start at.</summary>
    public Expr[] Start =>
        [.. Equations.Start.Select((start, i) => i < Equations.SlowCount ? Equations.VariableAt(i) : start ?? 0)];

    /// <summary>Every term that exported code computes.</summary>
    public Expr[] Terms => [.. Equations.Tendency, .. Closure, .. Equations.Noise.Terms, .. ItoCorrection, .. Start];

    /// <summary>The terms of the full system that the closure stands in for.</summary>
    public IEnumerable<Expr> Replaced =>
        _system is { Coupling: var coupling, Expanded: var full }
            ?
            [
                .. coupling.Close([.. coupling.Forms.Select(form => form.Value)]),
                .. full.Tendency[full.SlowCount..],
                .. full.Noise.Terms[full.SlowCount..],
            ]
            : [];

    /// <summary>Whether the name means the system's parameter, which a text may hide with another value.</summary>
    public static bool IsOfSystem(ReducedModel model, string name) =>
        model.System?.Parameters.TryGetValue(name, out double value) == true && value == model.Parameters[name];

    /// <summary>The model as the integrator advances it. The open parameters are its held inputs, in their order.</summary>
    public VectorField Compile(Symmetry symmetry) =>
        _terms.Compile(_system, Equations with { ParameterCount = Names.Length }, symmetry);

    /// <summary>The open parameters that some terms read.</summary>
    public HashSet<string> ReadBy(IEnumerable<Expr> terms) =>
        [
            .. ExprWalks
                .Parts(terms)
                .Where(part => part is { Kind: ExprKind.Variable, Uses: Spaces.Parameter })
                .Select(part => Names[part.Index]),
        ];
}
