using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>
/// Python 3 with its standard library alone. Functions take any sequence of numbers and return a list.
/// </summary>
internal sealed class PythonFile(Signature signature) : SourceFile(signature)
{
    private const string Undefined = "math.nan";

    protected override string CommentMark => "#";

    public override string Quotient(string dividend, string divisor) => Call("divide", dividend, divisor);

    // Python raises where IEEE arithmetic goes on, so 1 / (1 + exp(1000)) would be an error and not zero.
    protected override (string Name, string? Definition) Spell(string function) =>
        function switch
        {
            "abs" => (function, null),
            "sign" => Helper(function, "a", "return 1.0 if a > 0 else -1.0 if a < 0 else a"),
            "min" => Helper(function, "a, b", "return a if a <= b else b if b < a else math.nan"),
            "max" => Helper(function, "a, b", "return a if a >= b else b if b > a else math.nan"),
            "floor" or "ceil" => Helper(function, "a", $"return float(math.{function}(a)) if math.isfinite(a) else a"),
            "divide" => Guarded(function, "a, b", "a / b", "a * math.copysign(math.inf, b)"),
            "mod" => Guarded(function, "a, b", "a - b * math.floor(a / b)", Undefined),
            "exp" or "cosh" => Guarded(function, "a", $"math.{function}(a)", "math.inf"),
            "sinh" => Guarded(function, "a", "math.sinh(a)", "math.copysign(math.inf, a)"),
            "log" or "log10" => Guarded(function, "a", $"math.{function}(a)", "-math.inf if a == 0 else math.nan"),
            "sqrt" or "asin" or "acos" or "sin" or "cos" or "tan" => Guarded(
                function,
                "a",
                $"math.{function}(a)",
                Undefined
            ),
            "pow" => Guarded(
                function,
                "a, b",
                "math.pow(a, b)",
                "math.nan if a < 0 and b % 1 else math.copysign(math.inf, a if b % 2 == 1 else 1)"
            ),
            _ => ("math." + function, null),
        };

    protected override (string Open, string? Close) LoopLines(string counter, int turns) =>
        (Message.Of($"for {counter} in range({turns}):"), null);

    protected override string Continuation(bool inBrackets) => inBrackets ? "" : " \\";

    protected override void Declare(Routine[] routines, (string Name, double[] Values, bool Whole)[] tables)
    {
        Line("import math");
        Line();
        Line(Message.Of($"slow_count = {SlowCount}"));
        Line(Message.Of($"state_count = {Count}"));
        Line(Message.Of($"noise_count = {NoiseTimes.Length}"));
        Line(IsAllWhite ? "noise_times = [0.0] * noise_count" : $"noise_times = [{List(NoiseTimes)}]");
        foreach ((string name, double[] values, bool whole) in tables)
        {
            Line();
            Line($"{name} = [{List(values, whole)}]");
        }

        Line();
        Line();
        Nest(
            "def _floats(values, count):",
            () =>
            {
                Nest(
                    "if len(values) != count:",
                    () => Line("raise ValueError(f\"Give {count} values, not {len(values)}.\")"),
                    null
                );
                Line("return [float(value) for value in values]");
            },
            null
        );
    }

    protected override void Define(Routine routine)
    {
        Line();
        Comment(routine.Purpose);
        Nest(
            $"def {routine.Name}({Point}{(routine.TakesNoise ? ", w" : "")}):",
            () =>
            {
                if (InputCount > 0)
                {
                    Assign("u", Message.Of($"_floats(u, {InputCount})"));
                }

                Assign("x", "_floats(x, state_count)");
                if (routine.TakesNoise)
                {
                    Assign("w", "_floats(w, noise_count)");
                }

                foreach (Block local in routine.Locals.Where(local => !local.IsScalar).Append(new Block("f", 0, Count)))
                {
                    Assign(local.Array, Message.Of($"[0.0] * {local.Length}"));
                }

                Body(routine, () => Assign("g", $"{routine.StartsFrom}({Point})"));
                Line("return f");
            },
            null
        );
    }

    private static (string, string) Helper(string function, string arguments, string body) =>
        ($"_{function}", $"\ndef _{function}({arguments}):\n    {body}");

    private static (string, string) Guarded(string function, string arguments, string value, string otherwise) =>
        Helper(
            function,
            arguments,
            $"try:\n        return {value}\n    except (ArithmeticError, ValueError):\n        return {otherwise}"
        );
}
