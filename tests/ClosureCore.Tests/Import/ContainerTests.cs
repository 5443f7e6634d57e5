using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Simulation;
using static ClosureCore.Tests.Import.SampleFiles;

namespace ClosureCore.Tests.Import;

public sealed class ContainerTests : ImportTest
{
    private const string Text = "t,a,b\n0,1.5,-2\n0.5,0.25,7\n1,-3,0.001\n";
    private static readonly double[] Times = [0, 0.5, 1],
        A = [1.5, 0.25, -3],
        B = [-2, 7, 0.001];

    public static TheoryData<string> Kinds => ["gzip", "joined gzip", "zip", "npz", "xlsx", "mat", "compressed mat"];

    public static byte[] Build(string kind) =>
        kind switch
        {
            "gzip" => Packed(Encoding.UTF8.GetBytes(Text)),
            "joined gzip" =>
            [
                .. Packed(Encoding.UTF8.GetBytes(Text[..9])),
                .. Packed(Encoding.UTF8.GetBytes(Text[9..])),
            ],
            "zip" => Zip(("run.csv", Encoding.UTF8.GetBytes(Text))),
            "npz" => Zip(
                ("t.npy", Npy("<f8", [3], Times)),
                ("a.npy", Npy(">f4", [3], A)),
                ("b.npy", Npy("<f8", [3], B))
            ),
            "xlsx" => Xlsx("Notes", Text),
            _ => Mat(
                kind != "mat",
                MatMatrix("t", [1, 3], Times),
                MatMatrix("dt", [1, 1], [0.5]),
                MatMatrix("a", [3, 1], A),
                MatMatrix("b", [1, 3], B)
            ),
        };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void It_reads_like_the_plain_table(string kind) => Assert.All([0, 1000], limit =>
        {
            Trajectory read = Import(Build(kind), new() { MemoryLimit = limit });
            Assert.Equal(["a", "b"], read.Names);
            Assert.Equal([0.5, 1.5, -2, 0.25, 7, -3, 0.001], [read.SampleInterval, .. Values(read)]);
            Assert.Empty(Warnings);
        });

    [Theory]
    [InlineData("gzip")]
    [InlineData("npz")]
    public void One_that_is_cut_or_changed_is_refused_or_unharmed(string kind)
    {
        byte[] file = Build(kind);
        for (int at = 2; at < file.Length; at++)
        {
            Assert.Throws<ClosureException>(() => Import(file[..at]));
            double[] read = [];
            if (
                Record.Exception(() =>
                    read = Import([.. file[..at], (byte)(file[at] ^ 4), .. file[(at + 1)..]]).GetSeries("a")
                )
                is not ClosureException
            )
            {
                Assert.Equal(A, read);
            }
        }
    }

    [Fact]
    public void MATLAB_keeps_its_indices_and_structures()
    {
        Trajectory read = Import(
            Mat(
                true,
                MatMatrix("t", [3, 1], Times),
                MatStructure(
                    "run",
                    "y",
                    MatMatrix("", [2, 3], [.. A.Zip(B).SelectMany(pair => new[] { pair.First, pair.Second })])
                )
            )
        );
        Assert.Equal(B, read.GetSeries("run/y[2]"));
        Assert.Equal(A, Import(Build("mat"), new() { Variables = ["a[1]"] }).GetSeries("a[1]"));
    }

    [Fact]
    public void A_sheet_can_be_chosen()
    {
        byte[] file = Xlsx(Text, "t,c\n0,5\n1,6");
        Assert.Equal([5, 6], Values(Import(file, new() { Sheet = "S2" })));
        Assert.Equal(["a", "b"], Import(file).Names);
        Warned("-Sheet");
        Refused("NoSamples", "s1, s2", () => Import(file, new() { Sheet = "data" }));
    }

    [Fact]
    public void Nesting_is_limited()
    {
        Refused("UnknownFormat", "archive within", () => Import(Packed(Packed(Build("gzip")))));
        Refused("TooManyObjects", "16 deep", () =>
            Import(
                Mat(
                    false,
                    Enumerable
                        .Range(0, 200)
                        .Aggregate(MatMatrix("", [3, 1], A), (inner, _) => MatStructure("s", "s", inner))
                )
            )
        );
    }
}
