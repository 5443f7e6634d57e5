namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// How one type is stored. Its name, its keys and the names of its enum values are in users' files, so they never
/// change. To add a field, write it always and read it only if the entry has it, because earlier files do not.
/// </summary>
internal sealed record Codec(string Name, Type Type, Action<EntryWriter, object> Write, Func<EntryReader, object> Read)
{
    public static IReadOnlyList<Codec> All { get; } =
    [
        Of<Systems.TwoScaleSystem>("TwoScaleSystem", SystemCodec.Write, SystemCodec.Read),
        Of<Simulation.Trajectory>("Trajectory", TrajectoryCodec.Write, TrajectoryCodec.Read),
        Of<Simulation.ModelRun>("ModelRun", RunCodec.Write, RunCodec.Read),
        Of<Response.ResponseOperator>("ResponseOperator", OperatorCodec.Write, OperatorCodec.Read),
        Of<Closures.ReducedModel>("ReducedModel", ModelCodec.Write, ModelCodec.Read),
        Of<Statistics.SlowStatistics>("SlowStatistics", StatisticsCodec.Write, StatisticsCodec.Read),
        Of<Statistics.StatisticsComparison>("StatisticsComparison", ComparisonCodec.Write, ComparisonCodec.Read),
        Of<Experiments.ClosureExperiment>("ClosureExperiment", ExperimentCodec.Write, ExperimentCodec.Read),
        Of<Statistics.LyapunovSpectrum>("LyapunovSpectrum", LyapunovCodec.Write, LyapunovCodec.Read),
        Of<Statistics.ForecastSkill>("ForecastSkill", ForecastCodec.Write, ForecastCodec.Read),
        Of<Statistics.SeasonalStatistics>("SeasonalStatistics", SeasonCodec.Write, SeasonCodec.Read),
        Of<Statistics.ForcingResponse>("ForcingResponse", ForcingCodec.Write, ForcingCodec.Read),
        Of<Dynamics.StateEstimate>("StateEstimate", AssimilationCodec.Write, AssimilationCodec.Read),
        Of<Dynamics.OptimalGrowth>("OptimalGrowth", GrowthCodec.Write, GrowthCodec.Read),
        Of<Tipping.SteadyState>("SteadyState", SteadyStateCodec.Write, SteadyStateCodec.Read),
        Of<Tipping.Transition>("Transition", TransitionCodec.Write, TransitionCodec.Read),
        Of<Tipping.ReturnLevel>("ReturnLevel", ReturnLevelCodec.Write, ReturnLevelCodec.Read),
    ];

    public static Codec? Named(string name) => All.FirstOrDefault(codec => codec.Name == name);

    public static bool Knows(object? result) => All.Any(codec => codec.Type == result?.GetType());

    public static Codec For(object result) => All.Single(codec => codec.Type == result.GetType());

    private static Codec Of<T>(string name, Action<EntryWriter, T> write, Func<EntryReader, T> read)
        where T : class => new(name, typeof(T), (entry, value) => write(entry, (T)value), read);
}
