// Closes a system written in C#, without PowerShell:  dotnet run --project examples/DotNet --configuration Release
using ClosureCore.Equations;
using ClosureCore.Experiments;
using ClosureCore.Statistics;

ClosureExperiment experiment = ClosureExperiment.Run(SystemBuilder.FromDefinition(new Relaxation(0.02)));
Console.WriteLine(experiment.FullRun);
foreach (StatisticsComparison comparison in experiment.Comparisons)
{
    Console.WriteLine(comparison);
}

/// <summary>A noisy slow variable, damped by a fast one that follows it.</summary>
internal sealed class Relaxation(double epsilon) : ISystemDefinition
{
    public string Name => "Relaxation";

    public int SlowCount => 1;

    public int FastCount => 1;

    public double Separation => epsilon;

    public IReadOnlyList<double> Noise => [1, Math.Sqrt(1 / epsilon)];

    public IEnumerable<Term> Tendency(IReadOnlyList<Term> x, IReadOnlyList<Term> y) =>
        [-(x[0] * x[0] * x[0]) - y[0], (x[0] - y[0]) / epsilon];
}
