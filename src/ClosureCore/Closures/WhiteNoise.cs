using ClosureCore.Foundation;
using ClosureCore.Response;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>The Green-Kubo correction: the forms fluctuate as white noise about their closed values.</summary>
internal static class WhiteNoise
{
    public static ClosureTerms AddTo(
        ClosureTerms terms, TwoScaleSystem system, double[] drives, double[] slowState, ResponseSettings settings, List<string> warnings, WorkMonitor monitor)
    {
        int count = system.Coupling.Forms.Length;
        if (count == 0)
        {
            return terms;
        }

        Expr[] sources = Expr.Variables(Spaces.Input, count);
        Expr[] forms = [.. GreenKubo.Root(system, drives, slowState, settings, warnings, monitor).Entries().Select(row => Expr.Sum(row.Select(entry => (entry.Value, sources[entry.Column]))))];
        return terms with { Noise = system.Coupling.Close(forms), NoiseTimes = new double[count] };
    }
}
