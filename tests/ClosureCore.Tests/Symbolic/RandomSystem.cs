using System.Text;
using ClosureCore.Equations;
using ClosureCore.Systems;
using CsCheck;

namespace ClosureCore.Tests.Symbolic;

/// <summary>Random equations that share some <c>let</c> definitions, with their interpreter.</summary>
internal sealed record RandomSystem(string Text, Formula[] Equations, ulong Seed)
{
    public static Gen<RandomSystem> Any(int slow, int fast, int depth, bool polynomial = false) =>
        Gen.ULong.Select(seed =>
        {
            var random = new PCG(1, seed);
            List<Formula> leaves =
            [
                .. Enumerable
                    .Range(0, slow + fast)
                    .Select(place =>
                        Formula.Variable(place < slow ? $"x[{place + 1}]" : $"y[{place - slow + 1}]", place)
                    ),
            ];
            var text = new StringBuilder($"slow x[{slow}]\nfast y[{fast}]\n");
            for (int let = 0; let < 3; let++)
            {
                Formula shared = Formula.Draw(random, leaves, depth - 1, polynomial);
                text.AppendJoin("", $"let q{let} = ", shared.Text, "\n");
                leaves.Add(shared with { Text = $"q{let}", Binding = 3 });
            }

            Formula[] equations =
            [
                .. Enumerable.Range(0, slow + fast).Select(_ => Formula.Draw(random, leaves, depth, polynomial)),
            ];
            return new RandomSystem(
                text.AppendJoin('\n', equations.Zip(leaves, (rate, variable) => $"{variable.Text}' = {rate.Text}"))
                    .ToString(),
                equations,
                seed
            );
        });

    public TwoScaleSystem Build() => SystemBuilder.FromEquations(Text);

    public double[] State(int member = 0) => Plain.State(Equations.Length, (int)(Seed % 1000) + member);
}
