using ClosureCore.Closures;
using ClosureCore.Foundation;

namespace ClosureCore.Tests.Tipping;

/// <summary>Diffusions of one variable, whose passage times are known by quadrature.</summary>
internal static class Diffusions
{
    public static ReducedModel Of(string text) => ReducedModel.FromEquations(text);

    public static double CessiDrift(double y, double p = 1.1) => p - (y * (1 + (6.2 * (1 - y) * (1 - y))));

    /// <summary>Cessi's model in its white-noise limit, with a mobility that leaves its density as it is.</summary>
    public static ReducedModel Cessi(double sig, double p = 1.1, bool isTooQuick = false) =>
        Of(
            Message.Of(
                $"""
                parameter p = {p}, sig = {sig}
                slow y
                let u = {(isTooQuick ? "1/(1 + exp((0.55 - y)/0.04))" : "0")}
                y' = (1 + 3*u)*(p - y*(1 + 6.2*(1 - y)^2)) + 37.5*sig^2*u*(1 - u)
                noise y = sig*sqrt(1 + 3*u)
                start y = 0.24
                """
            )
        );

    /// <summary>The mean time of dx = f dt + g dW from one value to another, with a wall far behind the first.</summary>
    public static double PassageTime(
        Func<double, double> f,
        Func<double, double> g,
        double wall,
        double from,
        double to
    )
    {
        const int Points = 200_000;
        double step = (to - wall) / Points,
            inner = 0,
            time = 0;
        for (int k = 0; k < Points; k++)
        {
            double x = wall + ((k + 0.5) * step),
                diffusion = g(x) * g(x) / 2;
            inner = (inner * Math.Exp(-f(x) / diffusion * step)) + (step / diffusion);
            time += (x - from) * step > 0 ? inner * step : 0;
        }

        return time;
    }
}
