using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using ClosureCore.Numerics;

namespace ClosureCore.Kernels;

/// <summary>Stages compiled from expressions. Each kernel is compiled when it is first needed.</summary>
internal sealed unsafe class CompiledStages(KernelPlan plan, bool single = false) : IStages
{
    private readonly ConcurrentDictionary<(int Copies, bool Single), Lazy<SmallKernel>> _small = [];
    private readonly Lazy<Kernel> _advancing = new(() => new(plan, StoreMode.Advance, Lanes.Width, single: single)),
        _finishing = new(() => new(plan, StoreMode.Finish, Lanes.Width, single: single));
    private readonly Lazy<CompiledStages> _inSingle = new(() => new(plan, single: true));

    public KernelPlan Plan => plan;

    public IStages InSingle => _inSingle.Value;

    public double* TakeScratch(Arena arena) => _advancing.Value.TakeScratch(arena);

    [MethodImpl(Lanes.Hot)]
    public void Advance(double* state, double* input, double* scratch, double* next, double* start, double reach) =>
        _advancing.Value.Run(state, input, scratch, next, start, null, reach);

    [MethodImpl(Lanes.Hot)]
    public void Finish(double* s3, double* input, double* scratch, double* u, double* s1, double* s2, double reach) =>
        _finishing.Value.Run(s3, input, scratch, u, s1, s2, reach);

    /// <summary>The plan as whole steps, for a <see cref="SmallStepper"/>.</summary>
    public SmallKernel Small(VectorField dynamics, int copies, bool inSingle) =>
        _small.GetOrAdd((copies, inSingle), _ => new(() => new(plan, dynamics, copies, inSingle))).Value;
}
