using ClosureCore.Experiments.Provenance;
using ClosureCore.Reports.Pages;
using ClosureCore.Storage.Saved.Codecs;

namespace ClosureCore.Tests.Storage;

public class OriginCodecTests
{
    private const string Sound = """
        {"calls": [{"command": "Import-Trajectory", "version": "1", "input": [], "files": [], "outputs": 2,
                    "arguments": {"Name": "it's", "MissingValue": [-1e-5, "NaN"], "IgnoreTime": false}}],
         "result": {"call": 0, "output": 1, "member": ".Inputs"}}
        """;

    [Fact]
    public void Stored_values_become_literals()
    {
        var script = new Script();
        script.Show(OriginCodec.Read(Sound), "Name");
        Assert.Equal(
            "$data = @(Import-Trajectory -Name 'it''s' -MissingValue @(-1E-05, 'NaN') -IgnoreTime:$false)[1]\n$data.Inputs.Name",
            script.ToString()
        );
    }

    [Theory]
    [InlineData("Import-Trajectory", "Get-Date")]
    [InlineData("\"Name\"", "\"Name; Get-Date\"")]
    [InlineData(".Inputs", ".ToString()")]
    [InlineData("\"call\": 0", "\"call\": 1")]
    [InlineData("\"output\": 1", "\"output\": -1")]
    [InlineData("\"files\": []", "\"files\": [[]]")]
    [InlineData("false", "null")]
    [InlineData("}}]", "")]
    public void An_origin_that_is_not_understood_gives_no_command(string sound, string faulty) =>
        Assert.NotNull(OriginCodec.Read(Sound.Replace(sound, faulty, StringComparison.Ordinal)).Call.Obstacle);

    [Fact]
    public void A_call_that_is_too_long_to_write_says_so()
    {
        Assert.Contains("values", Call.Of("Invoke-ReducedRun", [], [("InitialState", new double[200_000])]).Obstacle);
        Call chain = Enumerable
            .Range(0, 1000)
            .Aggregate(Call.Of("New-TwoScaleSystem", [], []), (earlier, _) =>
                Call.Of("Invoke-TwoScaleRun", [new Origin(earlier)], [])
            );
        Assert.Contains("in a row", chain.Obstacle);
    }
}
