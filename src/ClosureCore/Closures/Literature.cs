namespace ClosureCore.Closures;

/// <summary>The works that more than one method comes from, as a report cites them.</summary>
internal static class Literature
{
    public const string Abramov =
        "Abramov, A simple closure approximation for slow dynamics of a multiscale system: nonlinear and multiplicative coupling, arXiv:1203.4252";

    public const string Averaging = "Pavliotis and Stuart (2008), Multiscale Methods";
}
