using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;

namespace ClosureCore.Storage.Code;

/// <summary>Why a parameter is not a variable of exported code.</summary>
internal enum Fixing
{
    /// <summary>No term of the reduced model reads it.</summary>
    Unused,

    /// <summary>It is defined by other parameters, and follows them.</summary>
    Derived,

    /// <summary>It is a size or an index.</summary>
    Structural,

    /// <summary>Another value would add or remove a term, a noise or an argument, or move an edge of the domain.</summary>
    Form,

    /// <summary>The matrices of the exponential scheme were computed from it.</summary>
    Linear,
}

/// <summary>
/// Chooses the parameters that exported code keeps as variables: all for which a <see cref="ParameterTrial"/> shows that
/// changing the variable does what -Parameter does.
/// </summary>
internal sealed class ExportedParameters
{
    private readonly ParameterTrial _trial;

    /// <param name="model">The model.</param>
    /// <param name="run">How the code steps it, if it does.</param>
    /// <param name="monitor">Cancels the work.</param>
    public ExportedParameters(ReducedModel model, ExportedRun? run, WorkMonitor monitor)
    {
        _trial = new ParameterTrial(model, run, monitor);
        Model = _trial.Closed;
        Weight[] fitted = model.Terms.Weighted?.Weights ?? [];
        string[] weights = [.. fitted.Where((_, k) => k != model.Terms.Weighted!.NoiseFactor).Select(one => one.Name)],
            named = [.. model.Parameters.Keys.Except(weights).Except(model.Forcing?.Series.Keys ?? [])],
            derived = [.. Derived(model, monitor).Intersect(named)];
        Array.ForEach(derived, name => Fixed[name] = Fixing.Derived);
        Admit([.. named.Except(derived).Select(name => (string[])[name]).Append(weights).Where(one => one is not [])]);

        HashSet<string> read = Model.ReadBy(Model.Terms);
        Weights = weights is [var first, ..] && Model.Names.Contains(first) ? weights : [];
        Scalars = [.. Model.Names.Except(Weights).Where(read.Contains)];
        foreach (string name in Model.Names.Except(Weights).Except(Scalars))
        {
            Fixed[name] = Fixing.Unused;
        }
    }

    /// <summary>The model with those parameters open.</summary>
    public OpenModel Model { get; private set; }

    /// <summary>The parameters that have a variable each.</summary>
    public string[] Scalars { get; }

    /// <summary>The weights of a fit, which share an array.</summary>
    public string[] Weights { get; }

    /// <summary>The other parameters. The weights of a fit are one entry, such as <c>w1 to w9</c>.</summary>
    public OrderedDictionary<string, Fixing> Fixed { get; } = [];

    public static string Label(string[] names) => names is [var only] ? only : $"{names[0]} to {names[^1]}";

    /// <summary>The parameters whose definitions read others, unless the user has given them values.</summary>
    private static IEnumerable<string> Derived(ReducedModel model, WorkMonitor monitor)
    {
        IEnumerable<string> In(string? text)
        {
            Document document = Parser.Parse(model.Name, text ?? "");
            var evaluator = new Evaluator(document, new Dictionary<string, double>(), monitor)
            {
                OpenParameters = document.Parameters.Keys.ToDictionary(
                    name => name,
                    name => Expr.Variable(Spaces.Parameter, document.Parameters.IndexOf(name))
                ),
            };
            return document.Parameters.Keys.Where(name => !IsNumber(document.Parameters[name].Value, evaluator));
        }

        return In(model.System?.Equations)
            .Where(name =>
                OpenModel.IsOfSystem(model, name) && !SystemBuilder.Unbuilt(model.System!).Overrides.ContainsKey(name)
            )
            .Union(In(model.Settings.Equations));
    }

    private static bool IsNumber(Syntax definition, Evaluator evaluator)
    {
        try
        {
            return evaluator.Evaluate(definition, null).IsConstant;
        }
        catch (ClosureException)
        {
            // It reads a parameter of the model's system, or uses one as an index.
            evaluator.Abandon();
            return false;
        }
    }

    /// <summary>Opens all the groups if they pass, and otherwise each half in turn. Most pass, so this takes few trials.</summary>
    private void Admit(string[][] groups)
    {
        if (groups is [])
        {
            return;
        }

        (OpenModel? open, Fixing reason) = _trial.Of([.. Model.Names, .. groups.SelectMany(group => group)]);
        if (open is not null)
        {
            Model = open;
        }
        else if (groups is [var only])
        {
            Fixed[Label(only)] = reason;
        }
        else
        {
            Admit(groups[..(groups.Length / 2)]);
            Admit(groups[(groups.Length / 2)..]);
        }
    }
}
