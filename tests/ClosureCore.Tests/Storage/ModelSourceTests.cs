using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using ClosureCore.Storage;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using CsCheck;

namespace ClosureCore.Tests.Storage;

/// <summary>The form of exported code. The interop tests compile it and check its numbers.</summary>
public sealed class ModelSourceTests : ImportTest
{
    private static readonly SourceLanguage[] Languages =
    [
        SourceLanguage.C,
        SourceLanguage.Fortran,
        SourceLanguage.Python,
    ];

    [Fact]
    public void A_ring_of_200_takes_no_more_code_than_one_of_20()
    {
        static ReducedModel Ring(int size)
        {
            // Neighbouring cells share products, with their factors in either order.
            Expr X(int i) => Expr.Variable(Spaces.Slow, (i + size) % size);
            return Model($"slow x[{size}]\nfast y\ny' = -y\nx[i]' = x[i-1]*(x[i+1] - x[i-2]) + y", i =>
                Expr.Sum(
                    Enumerable
                        .Range(-4, 9)
                        .SelectMany(k =>
                            new[]
                            {
                                (k + 0.5, X(i + k)),
                                (k + 0.25, X(i) * X(i + k)),
                                (k + 0.125, X(i) * X(i + k) * X(i + 1)),
                            }
                        )
                )
            );
        }

        // Only the state to start from grows, by one number for each variable.
        const int Numbers = 180 * 28;
        Assert.All(Languages, language =>
            Assert.InRange(Source(Ring(200), language).Length, 1, (1.05 * Source(Ring(20), language).Length) + Numbers)
        );
    }

    [Fact]
    public void A_shared_part_is_computed_once()
    {
        ReducedModel model = Model("slow a, b\nfast y\ny' = -y\na' = y\nb' = y", i =>
            Enumerable
                .Range(0, 40)
                .Aggregate(Function.ByName["tanh"].Of(Expr.Variable(Spaces.Slow, 0)), (part, _) =>
                    part * Function.Sin.Of(part)
                ) + i
        );
        string source = Source(model, SourceLanguage.C);
        Assert.Equal((1, 40), (source.AsSpan().Count("tanh("), source.AsSpan().Count("sin(")));
    }

    [Fact]
    public void Fortran_keeps_within_its_line_and_continuation_limits()
    {
        var random = new Random(1);
        Expr Deep(int depth) =>
            depth == 0
                ? Expr.Variable(Spaces.Slow, random.Next(150))
                : Function.Cos.Of(
                    Expr.Sum(
                        Enumerable
                            .Range(0, 1 + random.Next(depth == 1 ? 12 : 3))
                            .Select(_ => (-random.NextDouble() * 1e-100, Deep(depth - 1)))
                    )
                );
        ReducedModel model = Model("slow x[150]\nfast y\ny' = -y\nx[i]' = y", i =>
            Expr.Sum(
                Expr.Variables(Spaces.Slow, 150)
                    .Select(x => (random.NextDouble(), x))
                    .Concat(Enumerable.Range(0, i < 2 ? 60 * (i + 1) : 0).Select(_ => (0.1, Deep(4))))
            )
        );
        string[] lines = Source(model, SourceLanguage.Fortran).Split('\n');
        int run = 0;
        Assert.InRange(lines.Max(line => line.Length), 100, 132);
        Assert.InRange(lines.Max(line => run = line.EndsWith('&') ? run + 1 : 0), 50, 255);
    }

    [Fact]
    public void Any_name_stays_inside_its_comment()
    {
        const string Equations = "slow x\nfast y\ny' = -y\nx' = y";
        static string[] Code(string source) =>
            [
                .. source
                    .Split('\n')
                    .Where(line =>
                        line
                            is not (['/', '/'] or ['/', '/', ' ', ..] or "!" or ['!', ' ', ..] or "#" or ['#', ' ', ..])
                    ),
            ];
        string[] parts =
        [
            "\n",
            "\r",
            "\\",
            "??/",
            "/*",
            "*/",
            "\"\"\"",
            "\u2028",
            "\0",
            "ξ",
            "\ud800",
            " ",
            "coding: x",
            new string('a', 60),
        ];
        Gen.Int[0, parts.Length - 1]
            .Select(i => parts[i])
            .Array[1, 12]
            .ForSeededCases(pieces => Assert.All(Languages, language =>
                    {
                        string source = Source(Model(Equations, _ => 1, string.Concat(pieces)), language);
                        Assert.Equal(Code(Source(Model(Equations, _ => 1), language)), Code(source));
                        Assert.DoesNotMatch(@"[^ -~\n]|\\|\?\?/|/\*|.{133}|\A(.*\n)?.*coding", source);
                    }), 60);
    }

    [Fact]
    public void A_name_stays_inside_its_comment_in_equations_and_in_LaTeX()
    {
        ReducedModel model = Model("slow x; fast y; x' = y; y' = -y", _ => 1, "a\nx' += 5\u2028\\input{b}\r\ud800");
        Assert.Equal([1], ReducedModel.FromEquations(Source(model, SourceLanguage.Equations)).GetTendency([0]));
        Assert.All(
            Source(model, SourceLanguage.Latex)
                .Split('\n', '\r')
                .Where(line => line.Contains("input", StringComparison.Ordinal)),
            line => Assert.StartsWith("% ", line, StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData(
        "-(x + 1)^2/(2*x) + 1e-5*sqrt(abs(x))",
        @"-(x + 1)^{2}/(2\,x) + 1 \times 10^{-5}\,\sqrt{\lvert x \rvert }"
    )]
    [InlineData("x/2*x*3 - (1 - x)", @"x/2 \cdot x \cdot 3 - (1 - x)")]
    [InlineData("sum(j = 1..3, j + x)*tanh(x)", @"(\sum_{j=1}^{3} (j + x))\,\tanh(x)")]
    [InlineData("gamma1*k_on*ε; parameter gamma1 = 1, k_on = 1, ε = 1", @"\gamma_{1}\,\mathit{k\_on}\,{\epsilon}")]
    [InlineData("é*ñ1; parameter é = 1, ñ1 = 1", @"\textit{\'{e}}\,\textit{\~{n}}_{1}")]
    [InlineData("e\u0301*ç; parameter e\u0301 = 1, ç = 1", @"\textit{\'{e}}\,\textit{\c{c}}")]
    [InlineData("Maß*sí; parameter Maß = 1, sí = 1", @"\mathit{Ma\textit{\ss}}\,\mathit{s\textit{\'{\i}}}")]
    [InlineData(
        "ế*ά*ϑ*Α; parameter ế = 1, ά = 1, ϑ = 1, Α = 1",
        @"\acute{\textit{\^{e}}}\,\acute{{\alpha}}\,{\vartheta}\,A"
    )]
    public void LaTeX_keeps_the_meaning_of_an_expression(string text, string expected) =>
        Assert.Contains(
            @"\frac{dx}{dt} &= " + expected + "\n",
            Source(ReducedModel.FromEquations($"slow x; x' = {text}"), SourceLanguage.Latex),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("ж", true)]
    [InlineData("é", false)]
    public void LaTeX_explains_a_letter_that_it_cannot_set(string name, bool explains) =>
        Assert.Equal(
            explains,
            Source(ReducedModel.FromEquations($"slow {name}; {name}' = -{name}"), SourceLanguage.Latex)
                .Contains("Unicode number", StringComparison.Ordinal)
        );

    [Theory]
    [InlineData("Fdt.C", "void Fdt_tendency(")]
    [InlineData("2 µ-model.F90", "module reduced_2___model_model")]
    [InlineData("ξ.c", "void reduced_closure(")]
    [InlineData("m.py", "def noise(x, w):")]
    public void The_file_name_gives_the_language_and_the_prefix(string name, string expected)
    {
        ModelSource.Save(SampleResults.Get<ReducedModel>("fdt"), Folder.PathOf(name));
        Assert.Contains(expected, File.ReadAllText(Folder.PathOf(name)), StringComparison.Ordinal);
    }

    [Fact]
    public void Fixed_form_Fortran_is_not_guessed() =>
        Refused("UnknownLanguage", ".f90", () =>
            ModelSource.Save(SampleResults.Get<ReducedModel>("fdt"), Folder.PathOf("m.f"))
        );

    private static ReducedModel Model(string equations, Func<int, Expr> closure, string name = "Test")
    {
        TwoScaleSystem system = SystemBuilder.FromEquations(equations, name: name);
        return new ReducedModel(
            system,
            new ClosureSettings(),
            new ClosureTerms([.. Enumerable.Range(0, system.SlowCount).Select(closure)], name),
            null,
            [name]
        );
    }

    // These models have no climate, so a pilot run would be long.
    private static string Source(ReducedModel model, SourceLanguage language) =>
        ModelSource.Generate(
            model,
            language,
            "m",
            new WorkMonitor(),
            Languages.Contains(language) ? new() { TimeStep = 0.01, Scheme = IntegrationScheme.RungeKutta } : null
        );
}
