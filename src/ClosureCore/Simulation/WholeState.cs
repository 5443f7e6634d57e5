namespace ClosureCore.Simulation;

/// <summary>The slow and any fast variables of a run side by side.</summary>
internal static class WholeState
{
    public static Trajectory Of(ModelRun run) =>
        new(
            run.Name,
            [.. run.Slow.Names, .. run.Fast?.Names ?? []],
            run.Slow.Members,
            run.Slow.SampleCount,
            run.Slow.SampleInterval,
            new Joined(run)
        )
        {
            Start = run.Slow.Start,
        };

    private sealed class Joined(ModelRun run) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            int width = run.Slow.VariableCount + (run.Fast?.VariableCount ?? 0),
                count = destination.Length / width,
                column = 0;
            foreach (Trajectory part in run.Fast is null ? [run.Slow] : (Trajectory[])[run.Slow, run.Fast])
            {
                var values = new double[count * part.VariableCount];
                part.Read(member, start, values);
                for (int sample = 0; sample < count; sample++)
                {
                    values
                        .AsSpan(sample * part.VariableCount, part.VariableCount)
                        .CopyTo(destination[((sample * width) + column)..]);
                }

                column += part.VariableCount;
            }
        }
    }
}
