using ClosureCore.Symbolic;

namespace ClosureCore.Systems;

/// <summary>The series that drive a model.</summary>
internal interface IForcing
{
    /// <summary>Each under the name of the input or the parameter that it drives, in the model's time.</summary>
    IReadOnlyDictionary<string, InputSeries> Series { get; }
}
