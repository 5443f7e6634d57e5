namespace ClosureCore.Storage.Code;

/// <summary>What a generated file holds for its users.</summary>
/// <param name="Routines">The functions, each after those that it calls.</param>
/// <param name="Parameters">The parameters that have a variable each.</param>
/// <param name="Weights">The weights of a fit, which share an array.</param>
/// <param name="Run">The constants of the step, if there is one.</param>
internal sealed record Exports(
    Routine[] Routines,
    (string Name, double Value)[] Parameters,
    double[] Weights,
    ExportedRun? Run
)
{
    /// <summary>The arguments of <c>step</c>.</summary>
    public Argument[] StepArguments => Routines[^1].Arguments;

    public bool StepTakes(string name) => Array.Exists(StepArguments, argument => argument.Name == name);
}
