using ClosureCore.Foundation;

namespace ClosureCore.Fitting;

/// <summary>Chooses the terms of least-squares fits, and their regularisation. Its thresholds are its arguments.</summary>
internal interface ISelector
{
    /// <summary>A selection for each problem. The problems come together, so that they can share a prior.</summary>
    Selection[] Select(IReadOnlyList<LeastSquares> problems, int? threads, WorkMonitor monitor);
}
