namespace ClosureCore.Simulation;

/// <summary>The slow and any fast variables of a run side by side.</summary>
internal static class WholeState
{
    public static Trajectory Of(ModelRun run) =>
        run.Fast is not { } fast
            ? run.Slow
            : run.Slow.WithValues(
                [.. run.Slow.Names, .. fast.Names],
                new Joined(run.Slow, fast),
                run.Slow.Metadata with
                {
                    Units = [.. run.Slow.Units, .. fast.Units],
                    Modes = fast.Modes is [] ? [] : [.. run.Slow.Modes, .. fast.Modes],
                    Fields = [.. run.Slow.Fields.Union(fast.Fields)],
                }
            );

    private sealed class Joined(Trajectory slow, Trajectory fast) : ISampleSource
    {
        public void Read(int member, int start, Span<double> destination)
        {
            int width = slow.VariableCount + fast.VariableCount,
                count = destination.Length / width,
                column = 0;
            foreach (Trajectory part in (Trajectory[])[slow, fast])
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
