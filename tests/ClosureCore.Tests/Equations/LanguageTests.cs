using System.Text;
using ClosureCore.Equations;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;

namespace ClosureCore.Tests.Equations;

public class LanguageTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^x^2", 512)]
    [InlineData("2^-y", 0.25)]
    [InlineData("12/x*y", 8)]
    [InlineData("12/x/y", 2)]
    [InlineData("1 - x - y", -4)]
    [InlineData("x**2 \u2212 y", 7)]
    [InlineData("x\u00B2\u00B7y\u00B3", 72)]
    [InlineData("y\u00B2\u00B3", 8388608)]
    [InlineData("x*10\u207B\u2074", 3e-4)]
    [InlineData("1.5d-1 + .5 + 2. + 1E1", 12.65)]
    [InlineData("x +\n y", 5)]
    [InlineData("x # why\n\n  - y", 1)]
    [InlineData("cos(pi)*cos(\u03C0)", 1)]
    [InlineData("mod(-1, x)", 2)]
    [InlineData("sum(i = 1..3, j = i..3, i*j)", 25)]
    [InlineData("sum(i = 1..0, x) + 1", 1)]
    public void Expressions_mean_what_they_do_on_paper(string text, double value) =>
        Assert.Equal(
            value,
            SystemBuilder.FromEquations($"slow x\nfast y\nx' = {text}\ny' = 0").GetTendency([3, 2])[0],
            1e-12
        );

    [Theory]
    [InlineData("", new double[] { 2, 3, 1, 5, 6, 4 })]
    [InlineData("ring", new double[] { 2, 3, 4, 5, 6, 1 })]
    public void Indices_wrap_on_their_own_or_carry_round_a_ring(string ring, double[] next) =>
        Assert.Equal(
            next,
            SystemBuilder
                .FromEquations($"fast y[2, 3] {ring}; slow x; x' = 0; y[i, j]' = y[i, j+1]")
                .GetTendency([0, 1, 2, 3, 4, 5, 6])[1..]
        );

    [Fact]
    public void The_new_keywords_are_still_free_as_names() =>
        Assert.Equal(
            [7, 6, 3],
            SystemBuilder
                .FromEquations(
                    "parameter stratonovich = 2, t = 3; slow time, hidden[1]; fast wiener\ntime' = wiener + t\nhidden[1]' = stratonovich*t\nwiener' = time + hidden[1]"
                )
                .GetTendency([1, 2, 4])
        );

    [Fact]
    public void A_reading_covers_the_noises_before_it() =>
        Assert.Equal(
            [false, false, true, true],
            SystemBuilder
                .FromEquations("wiener a, b stratonovich, c ito, d; slow x; fast y; x' = a + b + c + d; y' = 0")
                .Expanded.Noise.Arrays.Select(array => array.IsIto)
        );

    [Theory]
    [InlineData("x[i]*w[i] + w[i+1]", 4)]
    [InlineData("sin(t)*v", 4)]
    [InlineData("w[1]", 1)]
    [InlineData("i*w[i]", 1)]
    public void Noises_shift_with_the_ring(string noise, int order) =>
        Assert.Equal(
            order,
            SystemBuilder
                .FromEquations($"time t; wiener w[4], v; slow x[4]; fast y; y' = 0; x[i]' = {noise}")
                .SymmetryOrder
        );

    [Fact]
    public void Statements_may_come_in_any_order_and_cover_ranges()
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(
            "y[1]' = -1; y[i = 2..N-1]' = q[i+1]; y[N]' = M; let q[k] = k*y[k]; x' = 0; fast y[N]; slow x; parameter M = 2*N, N = 9; separation = 1/M",
            new Dictionary<string, double> { ["n"] = 4 }
        );
        Assert.Equal([0, -1, 90, 160, 8], system.GetTendency([0, 10, 20, 30, 40]));
        Assert.Equal((0.125, "y[4]"), (system.Separation, system.FastNames[^1]));
        Assert.Equal(
            10,
            SystemBuilder.WithParameters(system, new Dictionary<string, double> { ["N"] = 5 }).Parameters["M"]
        );
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-8", false)]
    public void Files_may_have_marks_any_Unicode_encoding_and_Greek_names(string name, bool marked)
    {
        string path = Path.GetTempFileName();
        Encoding encoding = Encoding.GetEncoding(name);
        File.WriteAllBytes(
            path,
            [
                .. marked ? encoding.GetPreamble() : [],
                .. encoding.GetBytes(
                    "parameter \u00B5 = 2\r\nslow \u03BE\r\nfast y\r\n\u03BE\u2032 = \u2212\u03BC*\u03BE\r\ny' = 1\r\n"
                ),
            ]
        );
        double[] tendency = SystemBuilder.FromFile(path).GetTendency([3, 0]);
        File.Delete(path);
        Assert.Equal([-6, 1], tendency);
    }

    [Theory]
    [InlineData("x[i]' = x[i+1] - x[i-2]", "wraps round onto another neighbour")]
    [InlineData("x[i]' = x[4]", "'x[4]' (line 1) lies outside")]
    [InlineData("x[i]' = x[-1]", "'x[-1]' (line 1) lies outside")]
    [InlineData("parameter N = 3; x[i]' = x[N+1]", "'x[N+1]' (line 1) lies outside")]
    [InlineData("parameter N = 3; x[i]' = x[N-1]*x[i-1]", null)]
    [InlineData("x[i]' = x[0]", "'x[0]' (line 1) lies outside")]
    [InlineData("x[i]' = x[i+1] - x[i-1]*x[3]", null)]
    public void Wrapping_that_is_probably_a_mistake_gets_a_warning(string equation, string? part)
    {
        IReadOnlyList<string> warnings = SystemBuilder.FromEquations($"slow x[3]; fast y; y' = 0; {equation}").Warnings;
        Assert.Equal(
            part is null ? [] : [true],
            warnings.Select(warning => warning.Contains(part ?? warning, StringComparison.Ordinal))
        );
    }

    [Fact]
    public void An_error_gives_file_line_column_caret_and_suggestion() =>
        Assert.Equal(
            "model:3:11: 'gama' is not declared. Did you mean 'gamma'?\n  x' = -x + gama*y\n            ^^^^",
            Plain
                .Refused("UnknownName", "", () =>
                    SystemBuilder.FromEquations(
                        "parameter gamma = 1\r\nslow x; fast y\r\nx' = -x + gama*y\r\ny' = 0",
                        name: "model"
                    )
                )
                .Message
        );

    [Theory]
    [InlineData("x' = y", "WrongIndexCount", "Write it as y[i]")]
    [InlineData("x' = y[1, 2]", "WrongIndexCount", "takes 1 index, not 2")]
    [InlineData("x' = y(1)", "UnknownName", "square brackets")]
    [InlineData("x' = sine(x)", "UnknownName", "Did you mean 'sin")]
    [InlineData("x' = sin(t)", "UnknownName", "add the line: time t")]
    [InlineData("time t, s; x' = t", "SyntaxError", "one plain name")]
    [InlineData("time t; x' = 1; t' = 1", "UnknownName", "slow, fast or hidden")]
    [InlineData("time t; x' = 1; start x = t", "NotConstant", "A start cannot")]
    [InlineData("hidden m; x' = 1; m' = 1", "WrongKindOfModel", "Declare it as fast")]
    [InlineData("x' += 1", "MissingEquation", "no equation to add to")]
    [InlineData("wiener w; x' = sin(w)", "NoiseNotLinear", "let it drive a variable")]
    [InlineData("wiener v, w; x' = (1 + v)*w", "NoiseNotLinear", "multiplied by a factor")]
    [InlineData("wiener w; x' = x/w", "NoiseNotLinear", "multiplied by a factor")]
    [InlineData("wiener w stratanovich; x' = w", "SyntaxError", "'ito' or 'stratonovich'")]
    [InlineData("x' = min(x)", "WrongArgumentCount", "two arguments")]
    [InlineData("", "MissingEquation", "x has no equation")]
    [InlineData("x' = 1; y[2]' = 1", "DuplicateEquation", "y[2] already has an equation, on line 1")]
    [InlineData("x' = 1; z' = 1", "UnknownName", "declared as slow, fast or hidden")]
    [InlineData("x' = a; let a = b + 1, b = a", "CircularDefinition", "a -> b -> a")]
    [InlineData("x' = 1; let a[i] = a[i-1]", "CircularDefinition", "a -> a")]
    [InlineData("x' = 1; parameter a = a", "CircularDefinition", "a -> a")]
    [InlineData("x' = 1; fast z[5/2]", "NotWhole", "this is 2.5")]
    [InlineData("x' = 1; fast z[0]", "InvalidSetting", "at least 1")]
    [InlineData("x' = y[x]", "NotConstant", "An index cannot depend on a variable")]
    [InlineData("wiener w; x' = 1; noise x = w", "NoiseNotLinear", "into the equation itself")]
    [InlineData("x' = 1; noise y[4] = 1", "IndexOutOfRange", "from 1 to 3")]
    [InlineData("x' = x/0", "NotFinite", "division by zero")]
    [InlineData("x' = 1e999", "NotFinite", "too large")]
    [InlineData("x' = 2x", "SyntaxError", "Write * for a product")]
    [InlineData("x' = 0,5*x", "SyntaxError", "decimal mark")]
    [InlineData("x' = 1; parameter a = 0,5", "SyntaxError", "decimal mark")]
    [InlineData("x' = 1; separation 0,5", "SyntaxError", "decimal mark")]
    [InlineData("x' = x\u00B3^2", "SyntaxError", "brackets")]
    [InlineData("x' = 1; separation 0", "InvalidSetting", "above zero")]
    [InlineData("x = 1", "UnknownStatement", "Write x' =")]
    [InlineData("dx/dt = 1", "UnknownStatement", "Write x' =")]
    [InlineData("x' = 1; paramter a = 1", "UnknownStatement", "Did you mean 'parameter'?")]
    [InlineData("x' = 1; parameter x = 1", "DuplicateName", "already declared")]
    [InlineData("x' = $(Remove-Item x)", "UnexpectedCharacter", "'$'")]
    [InlineData("x' = \u2264", "UnexpectedCharacter", "U+2264")]
    [InlineData("x' = np.tanh(x)", "UnexpectedCharacter", "bare name")]
    [InlineData("x' = 0.3*dW", "UnknownName", "noise y = 0.3")]
    [InlineData("x' = q", "UnknownName", "Known names")]
    [InlineData("eps*x' = 1", "UnknownStatement", "divide the right side by eps")]
    [InlineData("x' = 1; fast z[1000, 1000]", "EquationsTooLarge", "100000 variables")]
    [InlineData("x' = sum(i = 1..1e9, j = 1..1e9, x)", "EquationsTooLarge", "8000000 parts")]
    public void Mistakes_are_refused_with_their_remedy(string line, string id, string part) =>
        Assert.StartsWith(
            "Equations:",
            Plain.Refused(id, part, () => SystemBuilder.FromEquations($"slow x; fast y[3]; y[i]' = 0\n{line}")).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_key_that_could_mean_two_parameters_is_refused()
    {
        static TwoScaleSystem With(params string[] keys) =>
            SystemBuilder.FromEquations(
                "parameter aB = 1, Ab = 2, c = 3; slow x; fast y; x' = aB; y' = Ab",
                keys.ToDictionary(key => key, _ => 7.0)
            );
        Assert.Equal([1, 7], With("Ab").GetTendency([0, 0]));
        Plain.Refused("AmbiguousParameter", "aB or Ab", () => With("ab"));
        Plain.Refused("DuplicateParameter", "c is given twice", () => With("c", "C"));
    }
}
