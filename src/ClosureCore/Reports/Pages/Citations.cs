using ClosureCore.Closures;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Pages;

/// <summary>The papers behind the systems, closures and scores of a report.</summary>
internal static class Citations
{
    public const string Statistics =
        "Abramov, A simple closure approximation for slow dynamics of a multiscale system: nonlinear and multiplicative coupling, arXiv:1203.4252";

    public const string Verdict = "Simes (1986), Biometrika 73",
        Lyapunov = "Benettin, Galgani, Giorgilli and Strelcyn (1980), Meccanica 15",
        Forecasts = "Ferro (2014), Q. J. R. Meteorol. Soc. 140";

    private const string Wilks = "Wilks (2005), Q. J. R. Meteorol. Soc. 131",
        Averaging = "Pavliotis and Stuart (2008), Multiscale Methods";

    /// <summary>What a model of this name, such as Fdt+White, owes to each paper. A user's own owes nothing.</summary>
    public static IEnumerable<(string For, string Paper)> Of(string model)
    {
        if (ClosureChoice.Named.FirstOrDefault(one => one.Name == model) is not { } settings)
        {
            return [];
        }

        string[] papers = settings.Closure switch
        {
            ClosureKind.Fdt or ClosureKind.ZeroOrder => [Statistics],
            ClosureKind.Polynomial => [Wilks],
            ClosureKind.Regression => ["Chorin, Hald and Kupferman (2000), PNAS 97"],
            ClosureKind.Averaged => [Averaging],
            ClosureKind.Memory => ["Chorin and Lu (2015), PNAS 112"],
            ClosureKind.Empirical =>
            [
                "Penland and Sardeshmukh (1995), J. Climate 8",
                "Kravtsov, Kondrashov and Ghil (2005), J. Climate 18",
            ],
            _ => [],
        };

        // The white noise of the closures that fit their own is no diffusion limit.
        bool isLimit = settings is { Noise: NoiseKind.White, Method.DefaultNoise: NoiseKind.None };
        return
        [
            .. papers.Select(paper => ($"{settings.Closure}", paper)),
            .. isLimit ? [("white noise", Averaging)] : Array.Empty<(string, string)>(),
        ];
    }

    /// <summary>Auto owes what the closure that it chose does, whose name opens its summary.</summary>
    public static IEnumerable<(string For, string Paper)> Of(ReducedModel model) =>
        model.Closure switch
        {
            ClosureKind.Custom => [],
            ClosureKind.Auto => Of(model.System is null ? nameof(ClosureKind.Empirical) : model.Summary.Split(',')[0]),
            _ => Of(model.Name),
        };

    public static IEnumerable<(string For, string Paper)> Of(IEnumerable<Systems.SystemRecipe> systems) =>
        from system in systems
        where system.Citation is not null
        select (
            $"the system {system.Name}",
            system.Citation == "Abramov, arXiv:1203.4252" ? Statistics : system.Citation
        );

    public static void Write(Page page, IEnumerable<(string For, string Paper)> debts)
    {
        page.Section("Cite");
        page.Table(
            ["Source", "For"],
            debts
                .Append(("the computation", $"ClosureModule {Product.Version}"))
                .GroupBy(debt => debt.Item2, debt => debt.Item1)
                .Select(Cell[] (paper) => [paper.Key, Wording.Join(paper.Distinct())])
        );
        page.Note("These are short forms. Take each full reference from its journal.");
    }
}
