using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using ClosureCore.Symbolic;

namespace ClosureCore.Kernels;

/// <summary>Emits arithmetic on vectors of one width, or on plain doubles when the width is 1.</summary>
internal sealed class VectorCode
{
    private readonly Type _statics;

    public VectorCode(ILGenerator il, int width)
    {
        (IL, Width) = (il, width);
        (Type, _statics) = width switch
        {
            8 => (typeof(Vector512<double>), typeof(Vector512)),
            4 => (typeof(Vector256<double>), typeof(Vector256)),
            2 => (typeof(Vector128<double>), typeof(Vector128)),
            _ => (typeof(double), typeof(double)),
        };
    }

    public ILGenerator IL { get; }

    public int Width { get; }

    public Type Type { get; }

    /// <summary>Turns the double on the stack into a vector.</summary>
    public void Broadcast()
    {
        if (Width > 1)
        {
            IL.Emit(OpCodes.Call, _statics.GetMethod("Create", [typeof(double)])!);
        }
    }

    public void Constant(double value)
    {
        IL.Emit(OpCodes.Ldc_R8, value);
        Broadcast();
    }

    /// <summary>Replaces the address on the stack by its value.</summary>
    /// <param name="afresh">
    /// Keeps the JIT from reusing this or any earlier load, whose values it would spill. That costs no instruction on
    /// x86.
    /// </param>
    public void Load(bool afresh = false)
    {
        if (afresh && X86Base.IsSupported)
        {
            IL.Emit(OpCodes.Volatile);
        }

        IL.Emit(OpCodes.Ldobj, Type);
    }

    /// <summary>Applies an operation to the operands on the stack.</summary>
    public void Apply(Instruction code)
    {
        if (code == Instruction.MultiplyAdd)
        {
            IL.Emit(OpCodes.Call, _statics.GetMethod("MultiplyAddEstimate", [Type, Type, Type])!);
            return;
        }

        (OpCode scalar, string name) = code switch
        {
            Instruction.Add => (OpCodes.Add, "op_Addition"),
            Instruction.Subtract => (OpCodes.Sub, "op_Subtraction"),
            Instruction.Multiply => (OpCodes.Mul, "op_Multiply"),
            Instruction.Divide => (OpCodes.Div, "op_Division"),
            _ => (OpCodes.Neg, "op_UnaryNegation"),
        };
        if (Width == 1)
        {
            IL.Emit(scalar);
        }
        else
        {
            IL.Emit(OpCodes.Call, Type.GetMethod(name, code == Instruction.Negate ? [Type] : [Type, Type])!);
        }
    }

    /// <summary>Calls a function on the operands on the stack.</summary>
    public void Call(Function function)
    {
        if (Width == 1)
        {
            IL.Emit(OpCodes.Call, function.Method);
        }
        else if (
            function == Function.Sqrt
            || function == Function.Abs
            || function == Function.Min
            || function == Function.Max
        )
        {
            IL.Emit(
                OpCodes.Call,
                _statics
                    .GetMethods()
                    .Single(m => m.Name == function.Method.Name && m.IsGenericMethod)
                    .MakeGenericMethod(typeof(double))
            );
        }
        else if (function == Function.Sign)
        {
            // The derivative of every clamp calls it.
            IL.Emit(
                OpCodes.Call,
                typeof(VectorCode).GetMethod(nameof(SignOf), BindingFlags.NonPublic | BindingFlags.Static, [Type])!
            );
        }
        else
        {
            // The library's vector functions choose their method from all lanes, which would make one member's bits
            // depend on another's.
            IL.Emit(OpCodes.Ldc_I8, (long)function.Method.MethodHandle.GetFunctionPointer());
            IL.Emit(OpCodes.Conv_I);
            string helper = function.Arity == 1 ? nameof(EachLane) : nameof(EachLanePair);
            IL.Emit(
                OpCodes.Call,
                typeof(VectorCode)
                    .GetMethod(helper, BindingFlags.NonPublic | BindingFlags.Static)!
                    .MakeGenericMethod(Type)
            );
        }
    }

    [MethodImpl(Numerics.Lanes.Inline)]
    private static Vector512<double> SignOf(Vector512<double> x) =>
        Vector512.ConditionalSelect(
            Vector512.GreaterThan(Vector512.Abs(x), default),
            Vector512<double>.One | (x & Vector512.Create(-0.0)),
            x
        );

    [MethodImpl(Numerics.Lanes.Inline)]
    private static Vector256<double> SignOf(Vector256<double> x) =>
        Vector256.ConditionalSelect(
            Vector256.GreaterThan(Vector256.Abs(x), default),
            Vector256<double>.One | (x & Vector256.Create(-0.0)),
            x
        );

    [MethodImpl(Numerics.Lanes.Inline)]
    private static Vector128<double> SignOf(Vector128<double> x) =>
        Vector128.ConditionalSelect(
            Vector128.GreaterThan(Vector128.Abs(x), default),
            Vector128<double>.One | (x & Vector128.Create(-0.0)),
            x
        );

    [MethodImpl(Numerics.Lanes.Hot)]
    private static unsafe T EachLane<T>(T x, nint function)
        where T : unmanaged
    {
        for (double* lane = (double*)&x; lane < &x + 1; lane++)
        {
            *lane = ((delegate* <double, double>)function)(*lane);
        }

        return x;
    }

    [MethodImpl(Numerics.Lanes.Hot)]
    private static unsafe T EachLanePair<T>(T x, T y, nint function)
        where T : unmanaged
    {
        for (double* lane = (double*)&x, other = (double*)&y; lane < &x + 1; lane++, other++)
        {
            *lane = ((delegate* <double, double, double>)function)(*lane, *other);
        }

        return x;
    }
}
