using ClosureCore.Equations;
using ClosureCore.Equations.Foreign;
using ClosureCore.Experiments;
using ClosureCore.Foundation;
using ClosureCore.Systems;
using ClosureCore.Tests.Symbolic;
using CsCheck;

namespace ClosureCore.Tests.Equations;

/// <summary>Tensors of coefficients and XPPAUT files.</summary>
public sealed class ForeignFileTests
{
    private const string Printed =
        "aotensor[3][1][2] =  1.00000E+00\naotensor[1][0][1] = -1.00000E+01\naotensor[1][2][0] =  1.00000E+01\n"
        + "aotensor[2][0][1] = 28\naotensor[2][0][2] = -1\naotensor[2][1][3] = -0.25\naotensor[2][3][1] = -0.75\naotensor[3][0][3] = -2.5D0\naotensor[3][0][0] = .5\n";

    private const string Xpp = """
        # Names ignore case.
        par a=2 B = 3, c=.5
        number k=1e1
        !f=a*b
        g(x,a)=x-a^2
        q=heav(0)+flr(-c)+\
          ln(k)
        X'=g(y+1,-b)/A-x**2
        dy/dt=q*f+sin(T)
        u[1..2]'=[j]*u[j]-u[j+1]
        u3'=-u[1]
        aux z=if(x>0)then(1)else(0)
        init x=1
        y(0)=2
        @ dt=0.1, meth=rk4
        done
        what follows is not read
        """;

    [Theory]
    [InlineData(Printed)]
    [InlineData(
        "i,j,k,value\r\n1,0,1,-10\r\n1,2,0,10\r\n2,0,1,28\r\n2,0,2,-1\r\n2,1,3,-1\r\n3,1,2,1\r\n3,0,3,-2.5\r\n3,0,0,0.5\r\n"
    )]
    [InlineData(
        "# Lorenz\n 0 0 0 0 1\n1\t0 0 1 -10\n1 2 0 0 10 ! y\n\n2 0 0 1 28\n2 0 0 2 -1\n2 1 0 3 -1\n3. 1. 2. 0. 1\n3 0 0 3 -2.5\n3 0 0 0 5e-1"
    )]
    public void A_tensor_gives_its_quadratic_form(string text)
    {
        TwoScaleSystem system = Load("tensor.txt", text, "x[3]");
        Assert.Equal(["x[3]", "x[1]", "x[2]"], system.SlowNames.Concat(system.FastNames));
        (double x, double y, double z) = (0.3, -1.7, 2.9);
        Plain.Close([(x * y) - (2.5 * z) + 0.5, 10 * (y - x), (x * (28 - z)) - y], system.GetTendency([z, x, y]));
    }

    [Theory]
    [InlineData("1 0 1 -1\n2 0 1 1,5", "InvalidTensor", ":2:1:")]
    [InlineData("1 0 1 -1\n2 0 1 x", "InvalidTensor", "not a row")]
    [InlineData("1 0 1 -1\n2 1 1 1\n1 0 1 2", "InvalidTensor", "Line 1 has the same")]
    [InlineData("0 1 1 -1\n1 0 0 1", "InvalidTensor", "from 1")]
    [InlineData("1 0 1 1e999", "InvalidTensor", "not finite")]
    [InlineData("1 2 3 -1\n3 0 1 1", "MissingEquation", "x[2]")]
    [InlineData("1 0 999999999 -1", "EquationsTooLarge", "100000")]
    public void A_faulty_tensor_is_refused(string text, string id, string mention) =>
        Sampling.AssertRefused(id, mention, () => Load("tensor.txt", text, "x[1]"));

    [Fact]
    public void An_XPPAUT_file_keeps_its_meaning_and_its_parameters()
    {
        TwoScaleSystem system = SystemBuilder.WithParameters(
            Load("model.ode", Xpp, "x", "y"),
            new Dictionary<string, double> { ["b"] = 4 }
        );
        Assert.Equal(["X", "y", "u1", "u2", "u3"], system.SlowNames.Concat(system.FastNames));
        Plain.Close(
            [((3 - 16) / 2.0) - 0.25, (Math.Log(10) * 8) + Math.Sin(0.7), 3 - 5, 10 - 7, -3],
            system.GetTendency([0.5, 2, 3, 5, 7], 0.7)
        );
        Assert.Equal([1, 2, 0, 0, 0], system.Expanded.Start.Select(start => start!.Value));
        Assert.Equal(1, Load("ours.ode", "slow x; fast y; x' = y; y' = -x", "y").SlowCount);
    }

    [Theory]
    [InlineData("global 1 x-1 {x=0}", "'global' event")]
    [InlineData("markov z 2", "'markov'")]
    [InlineData("table w % 5 0 4 t", "'table'")]
    [InlineData("z'=delay(x,1)", "'delay'")]
    [InlineData("z'=if(x>0)then(1)else(0)", "'if'")]
    [InlineData("z'=(x>0)", "heav()")]
    [InlineData("z'=x^2^3", "power of a power")]
    [InlineData("z(t+1)=x", "discrete time")]
    [InlineData("@ total=10,meth=discrete", "discrete time")]
    [InlineData("@ fold=x", "circle")]
    [InlineData("z'=t\n@ t0=0.5", "start at zero")]
    [InlineData("0=x-y", "algebraic")]
    [InlineData("#include other.ode", "#include")]
    public void What_XPPAUT_has_and_we_lack_is_refused_by_name(string line, string mention) =>
        Sampling.AssertRefused("NotSupported", mention, () => Load("model.ode", $"x'=y\ny'=-x\n{line}\n", "x"));

    [Theory]
    [InlineData("", true)]
    [InlineData("@ dt=.1,METHOD=Euler", false)]
    [InlineData("@ meth=e\n@ meth=modeuler", true)]
    [InlineData("@ meth=backeul", true)]
    [InlineData("@ meth = euler", true)]
    [InlineData("# @ meth=euler", true)]
    public void XPPAUT_reads_noise_as_Ito_does_only_with_the_method_of_Euler(string options, bool isStratonovich) =>
        Assert.Contains(
            isStratonovich ? "wiener w stratonovich\n" : "wiener w\n",
            XppFile.Translate(new SourceText("", $"wiener w\nx'=1-x+x*w\n{options}\n")),
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData(7, -3, 1)]
    [InlineData(-7, -3, -4)]
    [InlineData(-7, 3, 2)]
    [InlineData(-6, -3, 0)]
    public void The_remainder_is_the_one_that_XPPAUT_prints(double x, double y, double remainder) =>
        Assert.Equal(remainder, Load("model.ode", "x'=mod(x,y)\ny'=-y\n", "x").GetTendency([x, y])[0]);

    [Theory]
    [InlineData("--------")]
    [InlineData("- - - -")]
    [InlineData("*** the fast part")]
    [InlineData("=== fast ===")]
    public void A_rule_between_statements_is_passed_over(string rule) =>
        Assert.Equal([0.5, -2], Load("model.ode", $"par a=0.5\nx'=-a*x+y\n{rule}\ny'=-2*y\n", "x").GetTendency([1, 1]));

    [Theory]
    [InlineData("CO\u2082", "CO\u2082")]
    [InlineData("\u03B4\u00B9\u2078O", "\u03B418O")]
    [InlineData("\u00B9\u2074C", "x14C")]
    [InlineData("Na\u207A", "Na_plus")]
    [InlineData("u\u2032", "u_prime")]
    [InlineData("area (km\u00B2)", "area_km")]
    public void A_column_keeps_what_sets_its_name_apart(string column, string name)
    {
        Assert.Equal(name, NamePattern.Identifier(column));
        Assert.Equal([name], Lexer.NamesIn(name));
    }

    [Fact]
    public void Without_a_split_the_error_suggests_one()
    {
        const string Equations =
            "slow a[3], b; a[1]' = -0.02*a[1] + 0.1*b; a[i = 2..3]' = -i*a[i]; b' = -4*b; noise a[i] = 1, b = 100";
        Sampling.AssertRefused("MissingVariables", "-Slow 'a[1]'.", () =>
            SplitAdvice.Build(
                SystemBuilder.TextRecipe("Mine", Equations),
                new Dictionary<string, double>(),
                "Mine",
                new WorkMonitor()
            )
        );
    }

    [Theory]
    [InlineData(Printed, false)]
    [InlineData(Xpp, true)]
    [InlineData("slow u[1..2], v[2]; fast u[3..4]; resolve u[1], v; u[i]' = u[i+1]*v[i]; v[i]' = u[i]", null)]
    [InlineData(
        "slow u[2], v; complex u; table c[2] = 1, 2; let q = u[1]^2/(1 + im); u[i]' = c[i]*exp(q)*conj(u[i+1]); v' = abs(q); start u[i] = normal()",
        null
    )]
    public void Fuzzed_files_give_a_system_or_a_named_error(string sample, bool? isXpp) =>
        Plain.OnSmallStack(() =>
        {
            string[] words =
            [
                "",
                .. "( ) [ ] .. , = ' ^ - % \\ # \n 0 7 99999 1e999 x j g( [j-9] [1..999999] %[1..3]\n g(x,a)=g(x,a) \0 é".Split(
                    ' '
                ),
                " ",
            ];
            int accepted = 0;
            Gen.Select(Gen.Int[0, sample.Length], Gen.Int[0, 3], Gen.Int[0, words.Length - 1])
                .Array[1, 3]
                .ForSeededCases(
                    edits =>
                    {
                        string text = edits.Aggregate(sample, (before, edit) =>
                            before[..Math.Min(edit.Item1, before.Length)]
                            + words[edit.Item3]
                            + before[Math.Min(edit.Item1 + edit.Item2, before.Length)..]
                        );
                        try
                        {
                            var source = new SourceText("fuzz", text);
                            string equations =
                                isXpp is null ? text
                                : isXpp.Value ? XppFile.Translate(source)
                                : TensorFile.Translate(source);
                            _ = SystemBuilder.Build(
                                SystemBuilder.TextRecipe("fuzz", equations),
                                [
                                    isXpp switch
                                    {
                                        true => "y",
                                        false => "x[1]",
                                        null => "v",
                                    },
                                ],
                                null,
                                null,
                                "fuzz"
                            );
                            accepted++;
                        }
                        catch (ClosureException)
                        {
                            // A named error is a right answer. Any other exception fails the test.
                        }
                    },
                    cases: SeededCases.Fuzz(1000)
                );
            Assert.True(accepted > 10);
        });

    private static TwoScaleSystem Load(string name, string text, params string[] slow)
    {
        using var folder = new ScratchFolder();
        File.WriteAllText(folder.PathOf(name), text);
        return SystemBuilder.FromFileWithSlow(folder.PathOf(name), slow);
    }
}
