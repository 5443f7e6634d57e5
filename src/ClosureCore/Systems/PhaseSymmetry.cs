using System.Runtime.CompilerServices;
using ClosureCore.Numerics;
using ClosureCore.Symbolic;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace ClosureCore.Systems;

/// <summary>Two variables that turn together, as the parts of a complex amplitude do.</summary>
/// <param name="Real">The place of the first in the state.</param>
/// <param name="Imaginary">That of the second.</param>
/// <param name="Speed">How fast they turn, relative to the quickest pair: the wavenumber of a Fourier mode.</param>
internal sealed record TurningPair(int Real, int Imaginary, double Speed);

/// <summary>
/// The changes of phase that leave equations as they are, such as u_k → exp(i k θ) u_k, which moves a periodic field along.
/// </summary>
/// <remarks>
/// Elements in the same place of two arrays may form a pair. That the tendency turns as the state does is linear in the
/// pairs' speeds, so those are the null space of a matrix. A random vector in it stands for all such symmetries at once.
/// </remarks>
internal sealed class PhaseSymmetry
{
    // The null space costs the cube of this.
    private const int MostCandidates = 512;

    // A central difference is exact for a quadratic, and otherwise errs by the square of this.
    private const double Nudge = 1e-4;

    // A term that breaks the symmetry by a millionth of the others is still seen.
    private const double Tolerance = 1e-6;

    // Terms of each degree lead at one of these sizes of the state, whatever its units.
    private static readonly double[] Amplitudes = [1e-8, 1e-4, 0.1, 1, 1, 10];

    private static readonly ConditionalWeakTable<TwoScaleSystem, PhaseSymmetry> Known = [];

    private readonly Dictionary<int, TurningPair> _pairs = [];

    private PhaseSymmetry(IEnumerable<TurningPair> pairs)
    {
        foreach (TurningPair pair in pairs)
        {
            _pairs[pair.Real] = _pairs[pair.Imaginary] = pair;
        }
    }

    public static PhaseSymmetry None { get; } = new([]);

    /// <summary>The symmetry of a system; <see cref="None"/> unless some slow variables turn.</summary>
    public static PhaseSymmetry Of(TwoScaleSystem system) => Known.GetValue(system, Find);

    /// <summary>Whether two pairs turn alike (1), in opposite senses (−1), or neither (0).</summary>
    public static int Sense(TurningPair a, TurningPair b) =>
        Math.Abs(Math.Abs(a.Speed) - Math.Abs(b.Speed)) < 10 * Tolerance ? Math.Sign(a.Speed * b.Speed) : 0;

    public TurningPair? PairOf(int place) => _pairs.GetValueOrDefault(place);

    /// <summary>A variable and its partner if it has one, the real part first.</summary>
    public int[] GroupOf(int place) => PairOf(place) is { } pair ? [pair.Real, pair.Imaginary] : [place];

    /// <summary>The moments that a run would have if it had visited all phases evenly.</summary>
    public Moments Turned(Moments moments)
    {
        double[] Each(double[] own, Func<int[], double> turned) =>
            [.. own.Select((value, i) => PairOf(i) is null ? value : turned(GroupOf(i)))];
        double Reach(int[] pair) => pair.Max(i => Math.Max(-moments.Least[i], moments.Most[i]));
        return new Moments(
            Each(moments.Mean, _ => 0),
            Each(moments.Variance, pair => pair.Average(i => moments.Variance[i] + Math.Pow(moments.Mean[i], 2))),
            Each(moments.Least, pair => -Reach(pair)),
            Each(moments.Most, Reach)
        );
    }

    private static PhaseSymmetry Find(TwoScaleSystem system)
    {
        (int Real, int Imaginary)[] candidates = Candidates(system.Expanded);
        if (!candidates.Any(pair => pair.Real < system.SlowCount))
        {
            return None;
        }

        var random = RandomStream.For(0, "phases");
        Matrix<double> faults = Matrix<double>.Build.DenseOfRowArrays([
            new double[candidates.Length],
            .. Amplitudes.SelectMany(size =>
                Faults(system, candidates, Array.ConvertAll(system.Expanded.Names, _ => size * random.NextNormal()))
            ),
        ]);
        Evd<double> modes = faults.TransposeThisAndMultiply(faults).Evd(Symmetricity.Symmetric);

        // The projection of a fixed vector does not depend on the basis that a library gives the null space.
        Vector<double> any = Vector<double>.Build.Dense(candidates.Length, _ => 1 + random.NextUniform()),
            speeds = modes
                .EigenVectors.EnumerateColumns()
                .Where((_, k) => modes.EigenValues[k].Real < Tolerance * Tolerance)
                .Aggregate(0 * any, (sum, mode) => sum + (mode * any * mode));
        double quickest = speeds.AbsoluteMaximum();
        TurningPair[] pairs =
        [
            .. from entry in candidates.Zip(speeds)
            where Math.Abs(entry.Second) > 10 * Tolerance * quickest
            select new TurningPair(entry.First.Real, entry.First.Imaginary, entry.Second / quickest),
        ];
        var found = new PhaseSymmetry(pairs);
        Orbits shifts = system.Coupling.Symmetry.State;
        bool Holds(TurningPair pair) =>
            HasRoundNoise(system.Expanded.Noise, pair)
            && shifts.PhaseOf(pair.Real) == shifts.PhaseOf(pair.Imaginary)
            && found.PairOf(shifts.Shift(pair.Real, 1))?.Imaginary == shifts.Shift(pair.Imaginary, 1);
        return
            faults.RowCount > 1
            && found._pairs.Count == 2 * pairs.Length
            && pairs.Any(pair => pair.Real < system.SlowCount)
            && pairs.All(Holds)
            ? found
            : None;
    }

    /// <summary>The parts of complex variables if there are any, and otherwise all that have the same shape and role.</summary>
    private static (int, int)[] Candidates(SystemEquations equations)
    {
        VariableArray[] arrays = equations.Arrays;
        IEnumerable<(VariableArray, VariableArray)> alike =
            from a in arrays.Index()
            from b in arrays.Skip(a.Index + 1)
            where
                a.Item.Sizes.SequenceEqual(b.Sizes)
                && (a.Item.First < equations.SlowCount) == (b.First < equations.SlowCount)
            select (a.Item, b);
        static bool AreParts((VariableArray Real, VariableArray Imaginary) two) =>
            two.Real.Name.EndsWith("_re", StringComparison.Ordinal) && two.Imaginary.Name == two.Real.Name[..^2] + "im";
        (int, int)[] Elements(IEnumerable<(VariableArray Real, VariableArray Imaginary)> some) =>
            [
                .. (
                    from two in some
                    from element in Enumerable.Range(0, two.Real.Count)
                    select (two.Real.First + element, two.Imaginary.First + element)
                ).Take(MostCandidates + 1),
            ];
        (int, int)[] found =
            arrays.Length > 2 * MostCandidates ? []
            : Elements(alike.Where(AreParts)) is [_, ..] parts ? parts
            : Elements(alike);
        return found.Length <= MostCandidates ? found : [];
    }

    /// <summary>For each equation, how far turning each pair is from turning the tendency, on the scale of rounding.</summary>
    private static IEnumerable<double[]> Faults(
        TwoScaleSystem system,
        (int Real, int Imaginary)[] candidates,
        double[] state
    )
    {
        double[] Moved((int Real, int Imaginary) pair, double angle)
        {
            double[] moved = [.. state];
            moved[pair.Real] -= angle * state[pair.Imaginary];
            moved[pair.Imaginary] += angle * state[pair.Real];
            return moved;
        }

        double[][] states =
        [
            .. candidates.SelectMany(pair => (double[][])[Moved(pair, Nudge), Moved(pair, -Nudge)]),
            state,
        ];
        double[][] rates = system.Dynamics.Evaluate(states, Array.ConvertAll(states, _ => Math.E));
        double[] still = rates[^1];
        return from i in Enumerable.Range(0, state.Length)
            let row = candidates
                .Select(
                    (pair, p) =>
                        ((rates[2 * p][i] - rates[(2 * p) + 1][i]) / (2 * Nudge))
                        + (
                            i == pair.Real ? still[pair.Imaginary]
                            : i == pair.Imaginary ? -still[pair.Real]
                            : 0
                        )
                )
                .ToArray()
            let size = Math.Max(
                row.Max(Math.Abs),
                Nudge
                    * (
                        Math.Abs(still[i])
                        + candidates
                            .Where(pair => pair.Real == i || pair.Imaginary == i)
                            .Sum(pair => Math.Abs(still[pair.Real + pair.Imaginary - i]))
                    )
            )
            where size > 0 && double.IsFinite(size) && row.All(double.IsFinite)
            select Array.ConvertAll(row, value => value / size);
    }

    /// <summary>Whether the parts have independent additive noises of one size, or none.</summary>
    private static bool HasRoundNoise(Diffusion noise, TurningPair pair) =>
        noise.WhiteIntensity(pair.Real) is { IsConstant: true } intensity
        && intensity.Equals(noise.WhiteIntensity(pair.Imaginary))
        && !ExprWalks
            .IndicesIn(noise.Terms[pair.Real], Spaces.Input)
            .Intersect(ExprWalks.IndicesIn(noise.Terms[pair.Imaginary], Spaces.Input))
            .Any();
}
