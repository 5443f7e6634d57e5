using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Statistics;
using ClosureCore.Storage;
using ClosureCore.Systems;
using ClosureCore.Tests.Storage;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Closures;

/// <summary>What every closure in the catalogue must do, with every noise that it takes.</summary>
public sealed class ClosureContractTests
{
    private const string Written =
        "hidden m[4]\nm[i]' = 5*(x[i] - m[i])\nx[i]' += 0.2*m[i] + (0.3 + 0.1*x[i+1])*v[i]\nwiener v[4]\nstart m[i] = x[i]";

    // A ring with a forcing in time, noise that depends on the state, and a factor c(x) on a quadratic form.
    // It calls no transcendental function of the state, since those are not vectorised and would take most of the time.
    private static readonly TwoScaleSystem Ring = SystemBuilder.FromEquations(
        """
        parameter gain = 0.3, epsilon = 0.1
        time t
        slow x[4]
        fast y[4]
        separation epsilon
        x[i]' = 0.5*sin(t) - x[i] + 0.2*abs(x[i+1]) + y[i] - 0.1*x[i]*(y[i]^2 - 1)
        y[i]' = (-y[i] + 0.3*y[i-1] + gain*x[i])/epsilon
        noise x[i] = 0.3 + 0.1*x[i], y[i] = 1/sqrt(epsilon)
        """,
        name: "Ring"
    );

    private static readonly ClosureSettings[] All =
    [
        .. from closure in ClosureCatalog.Closures
        from noise in ClosureCatalog.Noises
        where closure.Takes(noise.Kind)

        // With another noise, Auto only chooses among models that are here already.
        where closure.Kind != ClosureKind.Auto || noise.Kind == closure.DefaultNoise
        // Without its noise, a model from data alone has nothing to keep it moving.
        where closure.Kind != ClosureKind.Empirical || noise.Kind != NoiseKind.None
        select new ClosureSettings(closure.Kind, noise.Kind)
        {
            Degree = closure.Options.HasFlag(ClosureOptions.Degree) ? 1 : null,
            Equations = closure.Options.HasFlag(ClosureOptions.Equations) ? Written : null,
        },
    ];

    private static readonly RunSettings Short = new() { Duration = 800, SpinUp = 10 };
    private static readonly Lazy<ModelRun> Full = new(() => Simulator.Run(Ring, Short));
    private static readonly Lazy<Reducer> Shared = new(() => new Reducer(Full.Value));
    private static readonly ConcurrentDictionary<string, ReducedModel> Models = [];

    // A model from data alone keeps nothing of the system's equations.
    public static TheoryData<string> NamesWithASystem =>
        [.. All.Where(settings => settings.Closure != ClosureKind.Empirical).Select(settings => settings.Name)];

    public static TheoryData<string> Names => [.. All.Select(settings => settings.Name)];

    [Fact]
    public void The_catalogue_has_one_class_for_each_public_name_and_a_taker_for_each_noise()
    {
        Assert.Equal(Enum.GetValues<ClosureKind>(), ClosureCatalog.Closures.Select(one => one.Kind).Order());
        Assert.Equal(Enum.GetValues<NoiseKind>(), All.Select(one => one.Noise).Distinct().Order());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void It_runs_and_is_judged(string name)
    {
        ReducedModel model = Model(name);
        ModelRun run = Simulator.Run(model, Short with { SampleInterval = Full.Value.Slow.SampleInterval });
        StatisticsComparison row = Assert.Single(Climate.Compare(run, Full.Value));
        Assert.Equal((name, "x"), (row.Model, row.Variable));

        // The forcing and the noise that every model keeps give over half of the variance.
        Assert.InRange(row.ModelStatistics.Variance / row.ReferenceStatistics.Variance, 0.5, 2);
        ForecastSkill skill = Forecasts.Measure(model, Full.Value, new() { MaxLead = 0.5, Starts = 64 })[0];
        Assert.InRange(skill.Rmse[^1], 0.1 * skill.ClimateDeviation, skill.ClimateDeviation);
        Assert.InRange(Lyapunov.Measure(model, 1, Short).Largest, -2, 0);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void It_is_saved_whole_and_exported(string name)
    {
        using var folder = new ScratchFolder();
        ReducedModel model = Model(name);
        string path = folder.PathOf("model.nc");
        ResultFile.Save([model], path);
        var loaded = (ReducedModel)ResultFile.Load(path)[0];
        Contents.AssertSame(model, loaded);
        Assert.Equal(Simulator.Run(model, Short).FinalState, Simulator.Run(loaded, Short).FinalState);
        Assert.All(Enum.GetValues<SourceLanguage>(), language =>
            Assert.Contains(
                name,
                ModelSource.Generate(loaded, language, "model", new WorkMonitor()),
                StringComparison.Ordinal
            )
        );
    }

    [Theory]
    [MemberData(nameof(NamesWithASystem))]
    public void Its_equations_are_indexed_and_give_the_same_model(string name)
    {
        ReducedModel model = Model(name);
        Assert.Contains("x[i]' = 0.5*sin(t) - x[i] + 0.2*abs(x[i+1])", model.Equations, StringComparison.Ordinal);
        Assert.DoesNotContain("x[2]", model.Equations, StringComparison.Ordinal);
        ReducedModel[] copies =
        [
            ReducedModel.FromEquations(model.Equations),
            ReducedModel.FromEquations(model.Equations, Ring),
            new Reducer(Ring).Make(model.AsWritten()),
        ];
        foreach (ReducedModel copy in copies)
        {
            Assert.Empty(copy.Warnings);
            for (int seed = 0; seed < 20; seed++)
            {
                double[] state = Plain.State(seed % 2 == 0 ? 4 : model.Dynamics.Count, seed);
                Plain.Close(model.GetTendency(state, seed), copy.GetTendency(state, seed));
            }
        }

        // The noise too: the variances of independent runs agree within their sampling error.
        RunSettings known = Simulator.Run(model, Short).Settings with { IsStepKnown = true };
        IEnumerable<double> differences = Enumerable
            .Range(1, 12)
            .Select(seed =>
                Simulator.Run(model, known with { Seed = seed }).SlowVariance
                - Simulator.Run(copies[0], known with { Seed = -seed }).SlowVariance
            );
        Sampling.AssertCentredOn(0, differences);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void A_model_does_not_depend_on_those_made_before_it()
    {
        Array.ForEach(All, settings => Model(settings.Name));
        var backwards = new Reducer(Full.Value);
        _ = backwards.Make(new(ClosureKind.Fdt) { Seed = 77 });
        // A closure that brings its own noise asks the same of its source with any other.
        Assert.All(
            All.Reverse()
                .Where(settings =>
                    settings.Method.DefaultNoise == NoiseKind.None || settings.Noise == NoiseKind.Fitted
                ),
            settings => Contents.AssertSame(Model(settings.Name), backwards.Make(settings))
        );
    }

    [Theory]
    [InlineData(ClosureKind.ZeroOrder)]
    [InlineData(ClosureKind.Fdt)]
    public void A_model_of_a_system_does_not_depend_on_a_run_made_for_another_seed(ClosureKind closure)
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x; fast y; x' = 1 + y - x; y' = 2*x - 5*y; noise x = 1, y = 1"
        );
        var reducer = new Reducer(system);
        _ = reducer.Make(new(closure) { Seed = 77 });
        Contents.AssertSame(new Reducer(system).Make(new(closure)), reducer.Make(new(closure)));
    }

    [Fact]
    public void Each_model_carries_the_warnings_of_what_it_was_made_from()
    {
        var reducer = new Reducer(
            SystemBuilder.FromEquations("slow x; fast y; x' = y - x; y' = 0.5*x - 2*y; noise y = 1")
        );
        Assert.All([NoiseKind.None, NoiseKind.White], noise =>
            Sampling.AssertWarns(reducer.Make(new(ClosureKind.Fdt, noise)).Warnings, "scale separation is weak")
        );
        Assert.Empty(reducer.Make(new(ClosureKind.ZeroOrder)).Warnings);
    }

    [Fact]
    public void No_code_outside_the_closures_branches_on_their_kind()
    {
        string source = Path.Combine(Repository.Root, "src");
        var branch = new Regex(
            @"(==|!=|\bis|\bcase|\bor|\bnot)\s+(Closure|Noise)Kind\.\w+|(Closure|Noise)Kind\.\w+\s*(=>|==|!=)"
        );
        Assert.Matches(branch, "if (model.Closure == ClosureKind.Fdt)");
        Assert.DoesNotContain(Directory.GetFiles(source, "*.cs", SearchOption.AllDirectories), file =>
            !file.StartsWith(Path.Combine(source, "ClosureCore", "Closures"), StringComparison.Ordinal)
            && branch.IsMatch(File.ReadAllText(file))
        );
    }

    private static ReducedModel Model(string name) =>
        Models.GetOrAdd(name, _ => Shared.Value.Make(All.Single(settings => settings.Name == name)));
}
