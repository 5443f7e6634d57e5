using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;

namespace ClosureCore.Tests.Equations;

public partial class DotNetExampleTests
{
    [Fact]
    public void The_example_runs_and_its_response_closure_beats_the_constant_one()
    {
        using Process process = Process.Start(
            new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "DotNetExample.dll")])
            {
                RedirectStandardOutput = true,
            }
        )!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        Dictionary<string, double> errors = PdfError()
            .Matches(output)
            .ToDictionary(
                row => row.Groups[1].Value,
                row => double.Parse(row.Groups[2].Value, CultureInfo.InvariantCulture)
            );
        Assert.True(process.ExitCode == 0 && errors.Count == 2, output);
        Assert.InRange(errors["Fdt"], 0, errors["ZeroOrder"] / 3);
    }

    [GeneratedRegex(@"(\w+) against Relaxation, x[^:]*: \D*([\d.]+)")]
    private static partial Regex PdfError();
}
