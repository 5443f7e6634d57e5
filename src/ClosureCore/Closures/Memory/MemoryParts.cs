using ClosureCore.Equations.Writing;
using ClosureCore.Fitting;
using ClosureCore.Fitting.Memory;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures.Memory;

/// <summary>
/// Writes a fitted memory as equations. Its functions read a table in which slow variable <c>l n + j</c> is level l of
/// variable j.
/// </summary>
/// <param name="Filter">The hidden variables that carry the past.</param>
/// <param name="Drift">The term of each slow variable.</param>
/// <param name="Noises">The noise of each.</param>
internal sealed record MemoryParts(MemoryFilter Filter, Expr[] Drift, ColouredNoise[] Noises)
{
    /// <summary>The largest rate of any hidden variable.</summary>
    public double Fastest =>
        Noises
            .Select(noise => noise.Shape)
            .Distinct()
            .Select(shape => shape.Fastest)
            .Append(Levels(..) > 0 ? Filter.Fastest : 0)
            .Max();

    /// <summary>The length of the longest chain that some variables need.</summary>
    public int Levels(Range variables)
    {
        (int first, int count) = variables.GetOffsetAndLength(Drift.Length);
        int levels = ExprWalks
            .Parts([.. Drift, .. Noises.Select(noise => noise.Source)])
            .Where(part => part is { Kind: ExprKind.Variable, Uses: Spaces.Slow })
            .Select(part => Math.DivRem(part.Index, Drift.Length))
            .Where(at => at.Remainder >= first && at.Remainder < first + count)
            .Select(at => at.Quotient)
            .DefaultIfEmpty()
            .Max();
        return levels == 1 && Filter.Feedback != 0 ? 2 : levels;
    }

    /// <param name="parent">The system.</param>
    /// <param name="climate">The moments of the training data.</param>
    /// <param name="summary">The line that describes the model.</param>
    /// <param name="weights">The parameters that the drift reads.</param>
    public ClosureTerms Terms(TwoScaleSystem parent, Moments climate, string summary, WeightTable weights)
    {
        SystemEquations system = parent.Expanded;
        int slow = Drift.Length;
        var names = new FreshNames(Equations.Lexer.NamesIn(parent.Equations));
        List<VariableArray> hidden = [];
        VariableArray[] Declare(VariableArray like, string stem, int count)
        {
            for (int level = 1; level <= count; level++)
            {
                string prefix = system.SlowArrays.Length - parent.Conditions.Count > 1 ? $"{like.Name}_" : "";
                hidden.Add(
                    new(
                        names.Take($"{prefix}{stem}{level}", $"{stem}{level}_{like.Name}"),
                        slow + hidden.Sum(array => array.Count),
                        like.Sizes
                    )
                );
            }

            return [.. hidden[^count..]];
        }

        Range Of(VariableArray array) => array.First..(array.First + array.Count);
        Dictionary<VariableArray, VariableArray[]> chains = system.SlowArrays.ToDictionary(
                array => array,
                array => Declare(array, "m", Levels(Of(array)))
            ),
            colours = system.SlowArrays.ToDictionary(
                array => array,
                array => Declare(array, "e", Noises[Of(array)].Max(noise => noise.Shape.Order))
            );
        int Place(Dictionary<VariableArray, VariableArray[]> family, int variable, int level) =>
            family[system.ArrayAt(variable)][level - 1].First + variable - system.ArrayAt(variable).First;
        Expr Past(int variable, int level) => system.VariableAt(level == 0 ? variable : Place(chains, variable, level));
        Func<Expr, Expr> placed = ExprWalks.Substitution(Spaces.Slow, i => Past(i % slow, i / slow));

        int total = slow + hidden.Sum(array => array.Count);
        (Expr[] drift, Expr[] noise, Expr?[] start) = (
            Diffusion.None(total).Terms,
            Diffusion.None(total).Terms,
            new Expr?[total]
        );
        for (int i = 0; i < slow; i++)
        {
            for (int level = 1; level <= chains[system.ArrayAt(i)].Length; level++)
            {
                (drift[Place(chains, i, level)], start[Place(chains, i, level)]) = (
                    Filter.Tendency(level, at => Past(i, at)),
                    Past(i, 0)
                );
            }

            int[] places = [.. colours[system.ArrayAt(i)].Select((_, level) => Place(colours, i, level + 1))];
            Realise(Noises[i] with { Source = placed(Noises[i].Source) }, i, places, system, drift, noise);
        }

        var invariants = new SlowInvariants(parent, climate);
        ClosureTerms fitted = invariants.Kept(
            new ClosureTerms([.. Drift.Select(placed)], summary) { TrainingRange = TrainingRange.Of(climate) },
            weights
        );
        Diffusion diffusion = new Diffusion(
            [.. invariants.Kept(noise[..slow]), .. noise[slow..]],
            [
                .. system.SlowArrays.Select(array => new NoiseArray(
                    array with
                    {
                        Name = "w",
                        First = 0,
                    },
                    [.. Enumerable.Range(array.First, array.Count)],
                    IsIto: true
                )),
            ]
        ).WithoutIdleSources();
        ClosureTerms terms = fitted with
        {
            Drift =
            [
                .. fitted.Drift.Zip(invariants.Kept(drift[..slow]), (term, colour) => term + colour),
                .. drift[slow..],
            ],
            Noise = diffusion.Arrays is [] ? null : diffusion,
            Hidden = [.. hidden],
            Start = hidden is [] ? [] : start,
        };
        return weights.Bind(terms, parent, placed);
    }

    /// <summary>
    /// The companion form of a noise: each hidden variable is the derivative of the one before it, over the noise's
    /// rate. Those that only other elements of the array need decay.
    /// </summary>
    private void Realise(
        ColouredNoise own,
        int variable,
        int[] places,
        SystemEquations system,
        Expr[] drift,
        Expr[] noise
    )
    {
        NoiseShape shape = own.Shape;
        Expr[] states = [.. places.Take(shape.Order).Select(system.VariableAt)];
        Expr Combined(double[] coefficients, IEnumerable<Expr> derivatives) =>
            Expr.Sum(
                coefficients
                    .Zip(derivatives)
                    .Select((term, power) => (term.First * Math.Pow(shape.Rate, power), term.Second))
            );
        Expr[] smooth = [.. states, -Combined(shape.Poles, states)],
            rough = [.. states.Select(_ => (Expr)0), shape.Gain * own.Source];
        (drift[variable], noise[variable]) = (
            Expr.Sum(Monomials.Leaves(Combined(shape.Zeros, smooth))),
            Combined(shape.Zeros, rough)
        );
        foreach ((int level, int place) in places.Index())
        {
            (drift[place], noise[place]) =
                level < shape.Order
                    ? (shape.Rate * smooth[level + 1], shape.Rate * rough[level + 1])
                    : (-Filter.Rate * system.VariableAt(place), 0);
        }
    }
}
