using ClosureCore.Foundation;
using ClosureCore.Sweeps.Slurm;

namespace ClosureCore.Tests.Sweeps;

public class SlurmTests
{
    [Theory]
    [InlineData("MaxArraySize            = 1001\nMaxJobCount             = 10\n", 1001)]
    [InlineData("MaxArraySize            = 100001\nSchedulerParameters     = bf_continue,max_array_tasks=500\n", 500)]
    public void An_array_keeps_within_both_limits(string configuration, int limit) =>
        Assert.Equal(limit, SlurmClient.ReadArrayLimit(configuration));

    [Fact]
    public void A_cluster_without_arrays_is_refused() =>
        Assert.Equal(
            "SlurmArraysDisabled",
            Assert.Throws<ClosureException>(() => SlurmClient.ReadArrayLimit("MaxArraySize = 0")).ErrorId
        );

    [Theory]
    [InlineData("--array=0-3")]
    [InlineData("-a0-3")]
    [InlineData("--wait")]
    [InlineData("--wrap=true")]
    [InlineData("--test-only")]
    [InlineData("--time=5", "short")]
    public void Options_that_would_take_over_the_array_are_refused(params string[] options) =>
        Assert.Contains($"'{options[^1]}'", Assert.Throws<ClosureException>(() => new SlurmOptions(options)).Message);

    [Theory]
    [InlineData("", "FAILED")]
    [InlineData("slurmstepd: error: *** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 ***", "CANCELLED")]
    [InlineData("error: *** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 DUE TO TIME LIMIT ***", "TIMEOUT")]
    [InlineData("error: *** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 DUE TO PREEMPTION ***", "PREEMPTED")]
    [InlineData("*** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 DUE TO NODE FAILURE, SEE LOG ***", "NODE_FAIL")]
    [InlineData("error: *** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 DUE TO TASK FAILURE ***", "FAILED")]
    [InlineData("*** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 DUE TO SOMETHING NEW ***", "FAILED")]
    [InlineData("*** JOB 7 ON n1 CANCELLED AT 2026-01-02T03:04:05 DUE to SIGNAL Terminated ***", "CANCELLED")]
    [InlineData(
        "Detected 1 oom_kill event\n*** JOB 7 ON n1 CANCELLED AT 03:04 DUE TO TASK FAILURE ***",
        "OUT_OF_MEMORY"
    )]
    [InlineData("slurmstepd: error: Detected 1 oom_kill event in StepId=7.batch.", "OUT_OF_MEMORY")]
    public void A_forgotten_task_is_known_by_its_mark_and_its_log(string log, string state)
    {
        using var scratch = new ScratchFolder();
        var batch = new SlurmBatch(Path.GetDirectoryName(scratch.PathOf("3.log"))!);
        File.WriteAllText(scratch.PathOf("3.log"), log);
        Assert.Null(batch.Recall(3));
        File.WriteAllText(scratch.PathOf("3.started"), "");
        Assert.Equal(state, batch.Recall(3)?.State);
    }

    [Theory]
    [InlineData(null, "--time=5")]
    [InlineData("afterany:7:8", "--array=%2")]
    [InlineData("afterok:3,afterany:7:8", "--array=%2", "--dependency=afterok:3")]
    [InlineData("afterok:3,afterany:7:8", "-d", "afterok:3", "--array=%2")]
    [InlineData("afterok:3,afterany:7:8", "--depend", "afterok:3", "--array=%2")]
    [InlineData("singleton,afterany:7:8", "-dsingleton", "--array=%2")]
    public void Under_a_limit_an_array_waits_for_the_others(string? dependency, params string[] options)
    {
        using var scratch = new ScratchFolder();
        var batch = SlurmBatch.Create(
            new ClosureCore.Sweeps.SweepFolder(scratch.PathOf()),
            [.. Sample.Plan(1).Cases],
            ["true"]
        );
        string[] alone = new SlurmOptions(options).Arguments(batch, null);
        Assert.Equal(
            dependency is null ? alone : [.. alone[..^2], $"--dependency={dependency}", .. alone[^2..]],
            new SlurmOptions(options).Arguments(batch, null, "7", "8")
        );
    }

    [Fact]
    public void A_limit_cannot_be_joined_to_a_choice_of_dependencies() =>
        Sampling.AssertRefused("InvalidSetting", "'?'", () => new SlurmOptions(["--array=%2", "-dafter:1?after:2"]));

    [Fact]
    public void Options_follow_the_defaults_that_they_may_replace()
    {
        using var scratch = new ScratchFolder();
        var batch = SlurmBatch.Create(
            new ClosureCore.Sweeps.SweepFolder(scratch.PathOf()),
            [.. Sample.Plan(1, 2, 3).Cases],
            ["true"]
        );
        string[] arguments = new SlurmOptions(["-A", "lab", "--array=%2", "--wait-all-nodes=1"]).Arguments(batch, 4);
        Assert.Equal(
            ["--cpus-per-task=4", "-A", "lab", "--wait-all-nodes=1", "--array=0-2%2", batch.Script],
            arguments[^6..]
        );
    }
}
