using ClosureCore.Foundation;
using ClosureCore.Numerics;

namespace ClosureCore.Statistics;

/// <summary>What the courses in time add to the judgement of one variable.</summary>
internal sealed class JudgementInTime
{
    // Fewer samples do not show the shape of a transient.
    private const int LeastMoving = 8;

    // The advised run has this many samples in each member.
    private const int AdvisedSamples = 100;

    public JudgementInTime(Courses courses, SlowStatistics model, SlowStatistics reference)
    {
        // A variable that never moves has no course, and the pooled tests tell whether the model agrees.
        (TimeCourse Model, TimeCourse Reference)[] pairs = reference.IsConstant ? [] : courses.Pairs;
        Tests =
        [
            .. pairs.SelectMany(pair => CourseTest.Of(pair.Model, pair.Reference, 1e-8 * reference.Grid.BinWidth)),
        ];
        IsPath = pairs is [{ Reference.IsPath: true }, ..];
        Windows? brief = pairs
            .Select(pair => pair.Reference.Windows)
            .FirstOrDefault(windows => windows.Resting > 0 && windows.Count <= LeastMoving);
        IsGlimpsed = brief is not null;
        string? obstacle = courses.Obstacle
            ?? (
                brief is not null ? Advice(brief, reference)
                : Tests.Any(test => test.Sampling is null)
                    ? Message.Of(
                        $"{model.Model} and {reference.Model} are not steady, and neither has the {CurveMeter.LeastReplicates} different members that would show the sampling error at each time. Run one of them with noise or scattered starts, and -Members 16."
                    )
                : null
            );
        IsComplete = obstacle is null;
        Warnings = [.. new[] { obstacle, courses.Remark }.OfType<string>()];
    }

    public CourseTest[] Tests { get; }

    /// <summary>Whether the reference is a deterministic path, from which any model can be told, however near it is.</summary>
    public bool IsPath { get; }

    /// <summary>Whether the reference is at rest after a few samples.</summary>
    public bool IsGlimpsed { get; }

    /// <summary>Whether all was tested that should be. If not, the model cannot be Consistent.</summary>
    public bool IsComplete { get; }

    public string[] Warnings { get; }

    private static string Advice(Windows windows, SlowStatistics reference)
    {
        double length = Round.Up((windows.Samples - windows.Resting) * windows.Step);
        return Message.Of(
            $"{reference.Model} is at rest for all but {windows.Samples - windows.Resting} of its {windows.Samples} samples, which are too few to judge its transient by. To see it, use -Duration {length * (reference.Settings?.Members ?? 1)} -SampleInterval {Round.Clean(length / AdvisedSamples)}."
        );
    }
}
