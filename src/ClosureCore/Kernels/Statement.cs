using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>One assignment, to a slot of the output or of the scratch array.</summary>
internal readonly record struct Statement(bool IsScratch, int Slot, Expr Value);
