using ClosureCore.Equations;
using ClosureCore.Response;
using ClosureCore.Simulation;
using ClosureCore.Systems;
using MathNet.Numerics.LinearAlgebra;

namespace ClosureCore.Tests.Response;

public class QuasiGaussianTests
{
    private static readonly string[] Names =
    [
        "ForcingToMean",
        "MultiplierToMean",
        "ForcingToVariance",
        "MultiplierToVariance",
    ];

    [Fact]
    public void The_streamed_product_equals_the_papers_double_integrals()
    {
        const int Window = 7,
            Count = 3;
        Trajectory data = Sampling.Gaussian(1, members: 2, samples: 700, variables: Count, map: z =>
            3 + z + (0.4 * z * z)
        );
        ResponseOperator response = ResponseEstimator.FromData(
            data,
            new ResponseSettings { Form = OperatorForm.Full, CorrelationWindow = Window * data.SampleInterval }
        );

        Vector<double>[][] raw =
        [
            .. Enumerable
                .Range(0, 2)
                .Select(member =>
                    Enumerable
                        .Range(0, data.SampleCount)
                        .Select(t => Vector<double>.Build.Dense(data.GetState(t, member)))
                        .ToArray()
                ),
        ];
        Vector<double> mean = raw.SelectMany(member => member).Aggregate((a, b) => a + b) / (2 * data.SampleCount);
        Vector<double>[][] z = [.. raw.Select(member => member.Select(state => state - mean).ToArray())];
        Matrix<double> sigma =
                z.SelectMany(member => member).Select(state => state.OuterProduct(state)).Aggregate((a, b) => a + b)
                / (2 * data.SampleCount),
            inverse = sigma.Inverse();
        double Integral(Func<Vector<double>, double> later, Func<Vector<double>, double> earlier) =>
            Enumerable
                .Range(0, Window + 1)
                .Sum(lag =>
                    (lag is 0 or Window ? 0.5 : 1)
                    * data.SampleInterval
                    * z.Average(member =>
                        Enumerable
                            .Range(0, data.SampleCount - Window)
                            .Average(t => later(member[t + lag]) * earlier(member[t]))
                    )
                );
        Func<Vector<double>, double> Covariance(int pair) =>
            state => (state[pair / Count] * state[pair % Count]) - sigma[pair / Count, pair % Count];
        Func<Vector<double>, double> Forcing(int k) => state => inverse.Row(k) * state;
        Func<Vector<double>, double> Multiplier(int pair) =>
            state => (inverse.Row(pair / Count) * state * state[pair % Count]) - (pair / Count == pair % Count ? 1 : 0);

        AssertClose(
            Matrix<double>.Build.Dense(3, 3, (i, k) => Integral(state => state[i], Forcing(k))),
            response.ForcingToMean
        );
        AssertClose(
            Matrix<double>.Build.Dense(3, 9, (i, k) => Integral(state => state[i], Multiplier(k))),
            response.MultiplierToMean
        );
        AssertClose(
            Matrix<double>.Build.Dense(9, 3, (i, k) => Integral(Covariance(i), Forcing(k))),
            response.ForcingToVariance
        );
        AssertClose(
            Matrix<double>.Build.Dense(9, 9, (i, k) => Integral(Covariance(i), Multiplier(k))),
            response.MultiplierToVariance
        );
        AssertClose(sigma, response.Covariance);
        AssertClose(sigma, response.CovarianceRoot * response.CovarianceRoot);
    }

    [Theory]
    [InlineData(ResponseMethod.QuasiGaussian, 200_000)]
    [InlineData(ResponseMethod.Direct, 20_000)]
    public void All_four_operators_of_a_linear_system_solve_its_Lyapunov_equation(
        ResponseMethod method,
        double duration
    )
    {
        (double u, double v) = (0.3, -0.4);
        var settings = new ResponseSettings
        {
            Form = OperatorForm.Full,
            Method = method,
            Amplitude = method == ResponseMethod.Direct ? 0.02 : null,
            Run = new() { Duration = duration },
        };
        ResponseOperator response = ResponseEstimator.FromSlowState(LinearFastSystem.System, [u, v], settings);
        Matrix<double>[] exact =
        [
            -LinearFastSystem.Drift(u, v).Inverse(),
            Matrix<double>.Build.Dense(3, 9),
            Matrix<double>.Build.Dense(9, 3),
            Matrix<double>.Build.Dense(9, 9, (ij, kl) =>
                LinearFastSystem.CovarianceResponse(
                    u,
                    v,
                    Matrix<double>.Build.Dense(3, 3, (k, l) => (3 * k) + l == kl ? 1 : 0)
                )[ij / 3, ij % 3]
            ),
        ];
        foreach (
            (Matrix<double> truth, Matrix<double> found, Matrix<double> error) in exact.Zip(
                Four(response),
                Four(response.StandardError)
            )
        )
        {
            // 144 entries with 15 or more degrees of freedom; half a percent is left for the step and the window.
            Assert.All(truth.EnumerateIndexed(), entry =>
                Assert.InRange(
                    Math.Abs(found[entry.Item1, entry.Item2] - entry.Item3),
                    0,
                    (6 * error[entry.Item1, entry.Item2]) + (0.005 * Math.Abs(entry.Item3)) + 1e-9
                )
            );
        }

        Assert.InRange(response.StandardError.MultiplierToVariance.FrobeniusNorm(), 0, 0.1 * exact[3].FrobeniusNorm());
        Assert.Empty(response.Warnings);
    }

    [Theory]
    [InlineData(ResponseMethod.QuasiGaussian, "quasiGaussian", 0.02, 0.06)]
    [InlineData(ResponseMethod.Direct, "direct", 0.03, 0.1)]
    [Trait("Length", "Long")]
    public void The_uncoupled_ring_matches_the_independent_results(
        ResponseMethod method,
        string section,
        double entryError,
        double sumError
    )
    {
        var file = Sampling.Reference("response.json");
        TwoScaleSystem uncoupled = SystemBuilder.BuiltIn(parameters: new Dictionary<string, double> { ["a"] = 0 });
        ResponseOperator response = ResponseEstimator.FromSlowState(
            uncoupled,
            [0],
            new ResponseSettings
            {
                Method = method,
                CorrelationWindow = 20,
                Run = new() { Duration = 160_000 },
            }
        );
        double[] Band(Matrix<double> matrix) =>
            [
                .. file.GetProperty("offsets")
                    .Numbers()
                    .Select(offset => Enumerable.Range(0, 80).Average(k => matrix[(k + 80 + (int)offset) % 80, k])),
            ];

        Assert.All(Band(response.Covariance).Zip(file.GetProperty("covariance").Numbers()), pair =>
            Assert.Equal(pair.Second, pair.First, 0.005)
        );
        foreach (
            (string name, Matrix<double> found, Matrix<double> error) in Names.Zip(
                Four(response),
                Four(response.StandardError)
            )
        )
        {
            // The file states how good its own values are; four of our standard errors come on top. An entry of the
            // band averages four of ours.
            double ours = error.FrobeniusNorm() / 80 / 2;
            Assert.All(
                Band(found).Zip(file.GetProperty(section).GetProperty("band").GetProperty(name).Numbers()),
                pair => Assert.Equal(pair.Second, pair.First, entryError + (4 * ours))
            );
            Assert.Equal(
                file.GetProperty(section).GetProperty("rowSum").GetProperty(name).GetDouble(),
                found.RowSums().Average(),
                sumError + (4 * ours * Math.Sqrt(80))
            );
        }
    }

    [Fact]
    public void Every_form_gives_the_same_response_to_the_drives_and_the_diagonal_is_part_of_the_full_one()
    {
        TwoScaleSystem system = SystemBuilder.BuiltIn(
            parameters: new Dictionary<string, double>
            {
                ["Nx"] = 8,
                ["J"] = 2,
                ["d"] = -0.3,
                ["epsilon"] = 0.1,
            }
        );
        ResponseOperator[] forms =
        [
            .. Enum.GetValues<OperatorForm>()
                .Select(form =>
                    ResponseEstimator.FromSlowState(
                        system,
                        [0.5],
                        new ResponseSettings
                        {
                            Form = form,
                            CorrelationWindow = 5,
                            Run = new() { Duration = 800 },
                        }
                    )
                ),
        ];
        AssertClose(
            Matrix<double>.Build.Dense(16, 16, (i, k) => forms[2].MultiplierToVariance[17 * i, 17 * k]),
            forms[1].MultiplierToVariance
        );

        // The first drive is x[1], which forces the first cell with the weight lambdaX a.
        Assert.Equal("x[1]", forms[0].ForcingNames[0]);
        AssertClose(
            (0.3 * (forms[1].ForcingToMean.Column(0) + forms[1].ForcingToMean.Column(1))).ToColumnMatrix(),
            forms[0].ForcingToMean.Column(0).ToColumnMatrix()
        );
        double[][] tendencies =
        [
            .. forms.Select(response =>
                new ClosureCore.Experiments.Reducer(response).Make().GetTendency([1, 2, 0, -1, 0.5, 0.3, -2, 1])
            ),
        ];
        Assert.All(tendencies, tendency => Assert.Equal(tendencies[0], tendency, (a, b) => Math.Abs(a - b) < 1e-10));
    }

    [Fact]
    public void A_slow_state_that_differs_between_cells_is_not_averaged_over_them()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "slow x[8]\nfast y[8]\nx[i]' = y[i] - x[i]\ny[i]' = x[i] - y[i]\nnoise y[i] = 0.1"
        );
        double[] state = [.. Enumerable.Range(0, 8).Select(i => (double)i)];
        ResponseOperator response = ResponseEstimator.FromSlowState(
            system,
            state,
            new ResponseSettings { Run = new() { Duration = 1600 } }
        );
        Assert.Equal(state, response.Mean, (a, b) => Math.Abs(a - b) < 5 * 0.1 / Math.Sqrt(1600));
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Nominal_95_percent_intervals_cover_the_exact_operators()
    {
        // For this process the four operators are 1, 0, 0 and 2 σ² τ / 2 = 1.
        double[] exact = [1, 0, 0, 1];
        bool[][] covered =
        [
            .. Enumerable
                .Range(0, 400)
                .Select(seed =>
                {
                    ResponseOperator response = ResponseEstimator.FromData(
                        Sampling.Gaussian(seed, 16, 1500, interval: 0.2),
                        new ResponseSettings
                        {
                            CorrelationWindow = 8,
                            Run = new() { ThreadCount = 1 },
                        }
                    );
                    return exact
                        .Zip(Four(response), Four(response.StandardError))
                        .Select(entry => Math.Abs(entry.Second[0, 0] - entry.First) <= 2.04 * entry.Third[0, 0])
                        .ToArray();
                }),
        ];
        Assert.All(Enumerable.Range(0, 4), i => Assert.InRange(covered.Average(row => row[i] ? 1 : 0), 0.90, 0.99));
    }

    internal static Matrix<double>[] Four(ResponseOperator r) =>
        [r.ForcingToMean, r.MultiplierToMean, r.ForcingToVariance, r.MultiplierToVariance];

    private static Matrix<double>[] Four(Operators r) =>
        [r.ForcingToMean, r.MultiplierToMean, r.ForcingToVariance, r.MultiplierToVariance];

    private static void AssertClose(Matrix<double> expected, Matrix<double> actual) =>
        Assert.InRange((expected - actual).InfinityNorm(), 0, 1e-9);
}
