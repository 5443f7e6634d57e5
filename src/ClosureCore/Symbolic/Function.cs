using System.Reflection;
using ClosureCore.Foundation;

namespace ClosureCore.Symbolic;

/// <summary>A function that equations may call: its name, its value and its partial derivatives.</summary>
internal sealed class Function
{
    public static readonly Function Sqrt = new("sqrt", Math.Sqrt, (_, value) => 0.5 / value);
    public static readonly Function Exp = new("exp", Math.Exp, (_, value) => value);
    public static readonly Function Log = new("log", Math.Log, (x, _) => 1 / x);
    public static readonly Function Sin = new("sin", Math.Sin, (x, _) => Cos!.Of(x));
    public static readonly Function Cos = new("cos", Math.Cos, (x, _) => -Sin.Of(x));
    public static readonly Function Sinh = new("sinh", Math.Sinh, (x, _) => Cosh!.Of(x));
    public static readonly Function Cosh = new("cosh", Math.Cosh, (x, _) => Sinh.Of(x));
    public static readonly Function Sign = new("sign", SignOf, (_, _) => 0);
    public static readonly Function Abs = new("abs", Math.Abs, (x, _) => Sign.Of(x));
    public static readonly Function Floor = new("floor", Math.Floor, (_, _) => 0);
    public static readonly Function Min = new("min", Math.Min, (a, b, _) => (Step(b - a), Step(a - b)));
    public static readonly Function Max = new("max", Math.Max, (a, b, _) => (Step(a - b), Step(b - a)));
    public static readonly Function Pow = new("pow", Math.Pow, (a, b, value) =>
        (b * Expr.Power(a, b - 1), b.IsConstant ? 0 : value * Log.Of(a))
    );

    public static readonly IReadOnlyDictionary<string, Function> ByName = new[]
    {
        Sqrt,
        Exp,
        Log,
        Sin,
        Cos,
        Sinh,
        Cosh,
        Sign,
        Abs,
        Floor,
        Min,
        Max,
        Pow,
        new("tan", Math.Tan, (_, value) => 1 + (value * value)),
        new("tanh", Math.Tanh, (_, value) => 1 - (value * value)),
        new("asin", Math.Asin, (x, _) => 1 / Sqrt.Of(1 - (x * x))),
        new("acos", Math.Acos, (x, _) => -1 / Sqrt.Of(1 - (x * x))),
        new("atan", Math.Atan, (x, _) => 1 / (1 + (x * x))),
        new("log10", Math.Log10, (x, _) => 1 / Math.Log(10) / x),
        new("ceil", Math.Ceiling, (_, _) => 0),
        new("atan2", Math.Atan2, (y, x, _) => (x / ((x * x) + (y * y)), -y / ((x * x) + (y * y)))),
        new("mod", Modulo, (a, b, _) => (1, -Floor.Of(a / b))),
    }.ToDictionary(function => function.Name);

    private readonly Delegate _value;
    private readonly Func<Expr, Expr[]> _partials;

    private Function(string name, Func<double, double> value, Func<Expr, Expr, Expr> derivative) =>
        (Name, Arity, _value, _partials) = (name, 1, value, call => [derivative(call.Operands[0], call)]);

    private Function(string name, Func<double, double, double> value, Func<Expr, Expr, Expr, (Expr, Expr)> partials)
    {
        (Name, Arity, _value) = (name, 2, value);
        _partials = call =>
        {
            (Expr first, Expr second) = partials(call.Operands[0], call.Operands[1], call);
            return [first, second];
        };
    }

    private Function(string input, InputSeries? series)
    {
        (Name, Arity, Input, Series) = ("input", 1, input, series);
        _value = (Func<double, double>)(time => RequireSeries().At(time));

        // A central difference is exact on a straight line.
        double half = series is null ? 1 : 1e-7 * (series.Last - series.First);
        _partials = call => [(Of(call.Operands[0] + half) - Of(call.Operands[0] - half)) / (2 * half)];
    }

    public string Name { get; }

    /// <summary>For the function of time that stands for an input: its name.</summary>
    public string? Input { get; }

    /// <summary>The values of that input, once a forcing has given them.</summary>
    public InputSeries? Series { get; }

    public int Arity { get; }

    /// <summary>The static method that computes one value.</summary>
    public MethodInfo Method => _value.Method;

    public static Function OfInput(string name, InputSeries? series) => new(name, series);

    /// <summary>Nothing can be computed from an input that has no series, so every use of its values passes here.</summary>
    public InputSeries RequireSeries() =>
        Series
        ?? throw Failure.Argument(
            "UnboundInput",
            $"The input {Input} has no values. Give -Forcing a trajectory with a column {Input}. Where a command has no -Forcing, give it to New-TwoScaleSystem or New-ReducedModel first."
        );

    public Expr Of(params Expr[] arguments) => Expr.Call(this, arguments);

    public double Evaluate(double first, double second) =>
        _value is Func<double, double> unary ? unary(first) : ((Func<double, double, double>)_value)(first, second);

    /// <summary>The derivative of a call to this function with respect to each argument.</summary>
    public Expr[] Partials(Expr call) => _partials(call);

    private static double SignOf(double x) =>
        x > 0 ? 1
        : x < 0 ? -1
        : x;

    private static double Modulo(double a, double b) => a - (b * Math.Floor(a / b));

    private static Expr Step(Expr x) => 0.5 * (1 + Sign.Of(x));
}
