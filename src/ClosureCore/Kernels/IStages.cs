using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>
/// A right-hand side <c>f</c> with the Runge-Kutta update fused in, on arrays laid out <c>[variable][lane]</c>.
/// </summary>
/// <remarks>
/// The classical scheme is arranged to store only its stage states: with s₁ = u + h f(u)/2, s₂ = u + h f(s₁)/2 and
/// s₃ = u + h f(s₂), the step ends at u + (s₁ + 2 s₂ + s₃ − 4 u)/3 + h f(s₃)/6. That is four stores a variable, not
/// seven.
/// </remarks>
internal unsafe interface IStages
{
    /// <summary>The same stages, for vectors of single precision in the same memory.</summary>
    IStages InSingle { get; }

    double* TakeScratch(Arena arena);

    /// <summary><c>next = start + reach f(state)</c>.</summary>
    void Advance(double* state, double* input, double* scratch, double* next, double* start, double reach);

    /// <summary>Ends a step, updating <paramref name="u"/> in place. <paramref name="reach"/> is h/6.</summary>
    void Finish(double* s3, double* input, double* scratch, double* u, double* s1, double* s2, double reach);
}
