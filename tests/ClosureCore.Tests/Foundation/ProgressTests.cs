using ClosureCore.Foundation;

namespace ClosureCore.Tests.Foundation;

public class ProgressTests
{
    private readonly Clock _clock = new();

    [Fact]
    public void An_activity_has_a_time_left_once_it_has_a_rate()
    {
        var progress = new Progress(time: _clock);
        _clock.Seconds = 50;
        progress.BeginActivity("Running", 8);
        Assert.Equal(new ProgressReport("", "Running", 0, 0, null), progress.Read());
        _clock.Seconds += 3;
        progress.Advance(2);
        Assert.Equal(new ProgressReport("", "Running", 0.25, 0.25, TimeSpan.FromSeconds(9)), progress.Read());
    }

    [Fact]
    public void A_stage_without_a_name_reports_something_before_its_first_activity()
    {
        var progress = new Progress(time: _clock);
        progress.BeginStage("", 1, 1);
        Assert.Equal("Starting", progress.Read().Activity);
        progress.Open(null, 1).BeginStage("", 1, 1);
        Assert.Equal("Starting", progress.Read().Activity);
    }

    [Fact]
    public void Stages_and_their_parts_add_up_to_the_time_left_of_the_whole()
    {
        var progress = new Progress(time: _clock);
        progress.BeginStage("Fitting", 0.5, 1);
        progress.BeginStage("Trying", 1, 1);
        (Progress done, Progress open) = (progress.Open("Fdt", 0.25), progress.Open("Memory", 0.5));
        progress.Close(done);
        open.BeginStage("Searching", 1, activities: 2);
        open.BeginActivity("First", 1);
        open.BeginActivity("Second", 4);
        open.Advance(2);
        _clock.Seconds = 26;

        // Half, and of the other half a quarter and three quarters of a half.
        ProgressReport report = progress.Read();
        Assert.Equal(
            ("Trying: Memory: Searching", "Second", 0.5, 13.0 / 16),
            (report.Stage, report.Activity, report.Fraction, report.Overall)
        );
        Assert.Equal(6, report.TimeLeft!.Value.TotalSeconds, 1e-6);
    }

    private sealed class Clock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
