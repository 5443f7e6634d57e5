using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Statistics;
using ClosureCore.Sweeps;
using CsCheck;

namespace ClosureCore.Tests.Sweeps;

public class SweepCaseTests
{
    // Written by version 0.1.0. Never regenerate it.
    private const string Stored = """
        {"format":1,"sha256":"4016cc533bbb70b46fbf44a77a485cc619728479e4b0091a586521d410093583","case":{"version":"0.1.0","system":"Pair","builtIn":false,"equations":"parameter k = 1, g = 10*k\nslow x\nfast y\nx\u0027 = -k*x \u002B y\ny\u0027 = -20*y \u002B g*x\nnoise x = 0.3\nnoise y = 6","parameters":{"g":10,"k":1},"settings":{"closures":[{"closure":"ZeroOrder","noise":"None","finiteDifference":false}],"run":{"duration":400,"spinUp":5,"seed":1744356908},"statistics":{"pool":false},"norm":"Relative"}},"result":{"outcomes":[{"closure":"ZeroOrder","variable":"x","errors":[0.6070989235422616,0.31439452607898916,0.31439452607898916,0.12587341329499047],"floors":[0.19128715768486745,0.17701893560917079,0.17701893560917079,0.12556311733360742],"distinguishable":true,"warnings":[]}],"retry":false,"runtime":".NET 10.0.12, linux-x64, 512-bit vectors, OpenBLAS"}}
        """;

    private static SweepCase Only(ExperimentSettings settings) => Sample.Plan(Sample.Pair, settings).Cases[0];

    [Fact]
    public void A_file_of_the_first_release_is_read_and_has_the_same_key_and_seed()
    {
        (string key, _, CaseResult result) = CaseFile.Read(Stored)!;
        Assert.Equal("96f2010fd94c011ccfa2716391268332", key);
        Assert.Equal(
            [0.6070989235422616, 0.31439452607898916, 0.31439452607898916, 0.12587341329499047],
            result.Outcomes[0].Errors!
        );
        Assert.Equal(
            [0.19128715768486745, 0.17701893560917079, 0.17701893560917079, 0.12556311733360742],
            result.Outcomes[0].Floors!
        );
        Assert.Equal(
            ("ZeroOrder", "x", true),
            (result.Outcomes[0].Closure, result.Outcomes[0].Variable, result.Outcomes[0].Distinguishable)
        );
        Assert.Equal(1744356908, Only(Sample.Short).Seed);
        Assert.Equal(key, CaseFile.KeyOf(CaseFile.WriteRequest(Only(Sample.Short).Request with { Version = "0.1.0" })));
    }

    [Fact]
    public void No_changed_character_and_no_cut_goes_unseen()
    {
        for (int i = 0; i < Stored.Length; i++)
        {
            Assert.Null(CaseFile.Read(Stored[..i]));
            Assert.Null(CaseFile.Read($"{Stored[..i]}{(char)(Stored[i] ^ 1)}{Stored[(i + 1)..]}"));
        }

        Assert.All(["[]", "null", "{}", "{\"case\":1,\"result\":2,\"format\":\"1\"}"], text =>
            Assert.Null(CaseFile.Read(text))
        );
    }

    [Fact]
    public void Everything_that_changes_a_result_changes_the_key()
    {
        ExperimentSettings s = Sample.Short;
        ExperimentSettings[] variants =
        [
            s,
            s with
            {
                Norm = ErrorNorm.Rms,
            },
            s with
            {
                CorrelationWindow = 2,
            },
            .. new ClosureSettings[]
            {
                new(),
                new(Noise: NoiseKind.White),
                new(ClosureKind.Polynomial),
                new(ClosureKind.Polynomial) { Degree = 2 },
                new(ClosureKind.Polynomial) { FiniteDifference = true },
            }.Select(closure => s with { Closures = [closure] }),
            .. new[]
            {
                s.Run with
                {
                    Duration = 401,
                },
                s.Run with
                {
                    Members = 8,
                },
                s.Run with
                {
                    TimeStep = 0.01,
                },
                s.Run with
                {
                    SampleInterval = 0.1,
                },
                s.Run with
                {
                    SpinUp = 6,
                },
                s.Run with
                {
                    Seed = 2,
                },
                s.Run with
                {
                    InitialState =
                    [
                        [0, 1],
                    ],
                },
            }.Select(run => s with { Run = run }),
            .. new StatisticsSettings[]
            {
                new() { Bins = 9 },
                new() { MaxLag = 1 },
                new() { Range = [0, 1] },
                new() { Center = false },
            }.Select(statistics => s with { Statistics = statistics }),
        ];
        string[] keys =
        [
            .. variants.Select(settings => Only(settings).Key),
            Sample.Plan(Math.BitIncrement(1.0)).Cases[0].Key,
            Sample
                .Plan(Sample.Pair with { Text = Sample.Pair.Text.Replace("20", "21", StringComparison.Ordinal) }, s)
                .Cases[0]
                .Key,
            CaseFile.KeyOf(CaseFile.WriteRequest(Only(s).Request with { Version = "0.0.1" })),
        ];
        Assert.Distinct(keys);
        Assert.All(variants, settings =>
            Assert.Equal(Only(settings).Text, CaseFile.WriteRequest(CaseFile.ReadRequest(Only(settings).Text)))
        );
    }

    [Fact]
    public void Threads_line_endings_and_naming_a_default_change_nothing()
    {
        string key = Only(Sample.Short).Key;
        Assert.Equal(key, Only(Sample.Short with { Run = Sample.Short.Run with { ThreadCount = 3, Seed = 1 } }).Key);
        Assert.Equal(
            key,
            Sample
                .Plan(Sample.Pair with { Text = Sample.Pair.Text.ReplaceLineEndings("\r\n") }, Sample.Short)
                .Cases[0]
                .Key
        );
        Assert.Equal(key, Sample.Plan(Sample.Pair, Sample.Short, ("G", [10]), ("k", [1])).Cases[0].Key);
        Assert.Equal(Sample.Plan(0.0).Cases[0].Key, Sample.Plan(-0.0).Cases[0].Key);
    }

    [Fact]
    public void Dependent_parameters_follow_the_grid_and_measured_ones_are_left_to_the_worker()
    {
        Assert.Equal(30, Sample.Plan(3).Cases[0].Request.Parameters["g"]);
        IReadOnlyDictionary<string, double> rescaled = Sample
            .Plan(SystemBuilder.BuiltInRecipe("RescaledLorenz96"), Sample.Short, ("Fx", [8]), ("stdY", [5]))
            .Cases[0]
            .Request.Parameters;
        Assert.Equal(["stdY"], rescaled.Keys.Intersect(LorenzSystems.Measured));
    }

    [Fact]
    public void A_seed_depends_on_the_case_and_not_on_its_place() =>
        Gen.Int[-50, 50]
            .ArrayUnique[1, 8]
            .ForSeededCases(
                values =>
                {
                    SweepPlan plan = Sample.Plan([.. values.Select(value => (double)value)]);
                    Assert.Equal(
                        values.Select(value => Sample.Plan(value).Cases[0].Seed),
                        plan.Cases.Select(one => one.Seed)
                    );
                    Assert.Distinct(plan.Cases.Select(one => one.Seed));
                },
                cases: 30
            );

    [Fact]
    public void Variables_that_differ_get_a_row_each_and_a_failed_closure_spares_the_others()
    {
        var two = Sample.Pair with
        {
            Text = "slow u, v\nfast y\nu' = -u + tanh(y)\nv' = -2*v + u\ny' = -20*y + u\nnoise y = 6\nnoise u = 1",
        };
        (SweepRow[] rows, _) = Sample.Run(
            Sample.Plan(
                two,
                Sample.Short with
                {
                    Closures = [new(ClosureKind.Fdt), new(ClosureKind.Polynomial) { Degree = 1 }],
                }
            ),
            null,
            new CasePool(1)
        );
        Assert.Equal(
            ["Fdt  Failed", "Polynomial u Completed", "Polynomial v Completed"],
            rows.Select(row => $"{row.Closure} {row.Variable} {row.Status}")
        );
    }
}
