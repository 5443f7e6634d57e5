using System.Text;
using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>
/// Python 3, which needs NumPy only for ensembles. The routines work on lists with an entry for each variable, which is a
/// number or else an array over the members. The public functions convert to and from such lists.
/// </summary>
internal sealed class PythonFile(Signature signature) : SourceFile("", signature)
{
    private const string Undefined = "math.nan";

    private const string Imports = """
        import math

        try:
            import numpy as _numpy
            _array = _numpy.ndarray
        except ImportError:
            _numpy, _array = None, ()
        """;

    private const string Conversions = """

        def _members(values, count):
            # The shape of an ensemble without its last axis. It is empty for one state, which may be a column.
            shape = _numpy.shape(values) if _numpy else ()
            return () if count > 1 and shape == (count, 1) else shape[:-1]


        def _split(values, count, members):
            if not members:
                if len(values) != count:
                    raise ValueError(f"Give {count} values, not {len(values)}, or an array with a row for each member.")
                return [float(value) for value in values]
            values = _numpy.asarray(values, dtype=float)
            if values.shape != members + (count,):
                raise ValueError(f"Give an array of shape {members + (count,)}, not {values.shape}.")
            return list(_numpy.moveaxis(values, -1, 0).copy())


        def _join(values, members, as_array=False):
            if not members:
                return _numpy.array(values) if as_array else values
            result = _numpy.empty(members + (len(values),))
            for i, value in enumerate(values):
                result[..., i] = value
            return result
        """;

    private const string Normals = """

        def _normals(z, members):
            if hasattr(z, "standard_normal"):
                z = z.standard_normal(members + (normal_count,))
            elif hasattr(z, "gauss") and not members:
                z = [z.gauss(0.0, 1.0) for _ in range(normal_count)]
            elif not hasattr(z, "__len__"):
                raise TypeError("Give z as standard normal numbers, or as a generator of NumPy.")
            return _split(z, normal_count, members)
        """;

    public override string Usage =>
        "tendency(x) and the functions like it take a sequence of numbers and return a list. Given an ensemble, as a NumPy array with a row for each member, they return such an array. A parameter may then be an array too, with a value for each member.";

    protected override string CommentMark => "#";

    public override string NameOf(string name) => name;

    public override string Parameter(string name) => $"parameters[{Quoted(name)}]";

    public override string Quotient(string dividend, string divisor) => Call("divide", dividend, divisor);

    public override IEnumerable<string> Example(Exports exports)
    {
        bool red = exports.StepTakes("w");
        return
        [
            "x = numpy.tile(initial_state, (members, 1))",
            .. exports.StepTakes("z") ? ["z = numpy.random.default_rng()  # step draws from it"] : (string[])[],
            .. red ? ["w = z.standard_normal((members, noise_count))"] : (string[])[],
            "for n in range(steps):",
            $"    {(red ? "x, w" : "x")} = step({ExampleArguments(exports)})",
        ];
    }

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
            "outside" => Helper(
                function,
                "a, low, high",
                "return (low if a < (low + high) / 2 else high) if low <= a <= high else a"
            ),
            "atan2" => Helper(function, "a, b", "return math.atan2(a, b)"),
            _ => Helper(function, "a", $"return math.{function}(a)"),
        };

    protected override (string Open, string? Close) LoopLines(string counter, int turns) =>
        (Message.Of($"for {counter} in range({turns}):"), null);

    protected override string Continuation(bool inBrackets) => inBrackets ? "" : " \\";

    protected override string Invocation(Routine routine, string arguments) => $"_{routine.Name}({arguments})";

    protected override void Declare(Exports exports, (string Name, double[] Values, bool Whole)[] tables)
    {
        Lines(Imports);
        Line();
        Line(Message.Of($"slow_count = {SlowCount}"));
        Line(Message.Of($"state_count = {Count}"));
        Line(Message.Of($"noise_count = {NoiseTimes.Length}"));
        Line(IsAllWhite ? "noise_times = [0.0] * noise_count" : $"noise_times = [{List(NoiseTimes)}]");
        if (exports.Run is { } run)
        {
            Line(Message.Of($"normal_count = {run.NormalCount}"));
            Line($"time_step = {Number(run.Stepping.Step)}");
            Line($"initial_time = {Number(run.Time)}");
            Line($"initial_state = [{List(run.State)}]");
        }

        Nest(
            "parameters = {",
            () => Array.ForEach(exports.Parameters, one => Lines($"{Quoted(one.Name)}: {Number(one.Value)},")),
            "}"
        );
        Line("_parameter_names = set(parameters)");
        if (exports.Weights is not [])
        {
            Line($"weights = [{List(exports.Weights)}]");
        }

        foreach ((string name, double[] values, bool whole) in tables)
        {
            Line();
            Line($"{name} = [{List(values, whole)}]");
        }

        Line();
        Lines(Conversions + (exports.Run?.NormalCount > 0 ? "\n\n" + Normals : ""));
        Line();
        Line();
        Nest(
            "def _check_parameters():",
            () =>
            {
                Refuse(
                    "parameters.keys() != _parameter_names",
                    "KeyError(f\"The parameters of this file are {sorted(_parameter_names)}, not {list(parameters)}.\")"
                );
                if (exports.Weights.Length is > 0 and var count)
                {
                    Refuse(
                        Message.Of($"len(weights) != {count}"),
                        Message.Of($"ValueError(\"Give {count} weights. Each may be an array over the members.\")")
                    );
                }
            },
            null
        );
    }

    protected override void Define(Routine routine)
    {
        Line();
        Comment(routine.Purpose);
        Nest(
            $"def _{routine.Name}({Names(routine.Arguments)}):",
            () =>
            {
                foreach (Block local in routine.Locals.Where(local => !local.IsScalar))
                {
                    Assign(local.Array, Message.Of($"[0.0] * {local.Length}"));
                }

                routine.Body();
            },
            null
        );
    }

    protected override void Finish(Exports exports)
    {
        foreach (Routine routine in exports.Routines.Where(routine => routine.Visibility != Visibility.Private))
        {
            Line();
            Line();
            Nest(
                $"def {routine.Name}({Names(routine.Arguments.Where(argument => argument.Intent != Intent.Out))}):",
                () => Convert(routine, exports),
                null
            );
        }
    }

    private static string Names(IEnumerable<Argument> arguments) =>
        string.Join(", ", arguments.Select(argument => argument.Name));

    private static string Quoted(string name) =>
        $"\"{string.Concat(name.EnumerateRunes().Select(letter => letter.IsAscii && (Rune.IsLetterOrDigit(letter) || letter.Value == '_') ? letter.ToString() : Message.Of($"\\U{letter.Value:X8}")))}\"";

    /// <summary>What NumPy has for a function of these arguments.</summary>
    private static string OnArrays(string function, string arguments) =>
        function switch
        {
            "divide" => "a / b",
            "mod" => "a - b * _numpy.floor(a / b)",
            "outside" => "_numpy.where((a >= low) & (a <= high), _numpy.where(a < (low + high) / 2, low, high), a)",
            "min" or "max" => $"_numpy.{function}imum(a, b)",
            "pow" => "_numpy.float_power(a, b)",
            "asin" or "acos" or "atan" or "atan2" => $"_numpy.arc{function[1..]}({arguments})",
            _ => $"_numpy.{function}({arguments})",
        };

    private static (string, string) Helper(string function, string arguments, string body) =>
        (
            $"_{function}",
            $"""

            def _{function}({arguments}):
                if isinstance(a, _array){(arguments == "a, b" ? " or isinstance(b, _array)" : "")}:
                    return {OnArrays(function, arguments)}
                {body}
            """
        );

    private static (string, string) Guarded(string function, string arguments, string value, string otherwise) =>
        Helper(
            function,
            arguments,
            $"try:\n        return {value}\n    except (ArithmeticError, ValueError):\n        return {otherwise}"
        );

    /// <summary>The body of a public function. It leaves the caller's arrays as they were, and returns the results.</summary>
    private void Convert(Routine routine, Exports exports)
    {
        bool steps = routine.Visibility == Visibility.Prefixed;
        Lines($"\"\"\"{routine.Purpose}\"\"\"");
        Line("_check_parameters()");
        if (steps && exports.Run is { Stepping: { IsExponential: true, Step: var step } })
        {
            Refuse(
                $"time_step != {Number(step)}",
                "ValueError(\"The exponential scheme has one time step. Export the model with -TimeStep.\")"
            );
        }

        Assign("members", "_members(x, state_count)");
        if (steps)
        {
            Assign("as_array", "isinstance(x, _array)");
        }

        foreach ((string name, int? length, Intent intent) in routine.Arguments.Where(one => one.Length is not null))
        {
            // The members may share their inputs, but not their noise.
            Assign(
                name,
                intent == Intent.Out ? Message.Of($"[0.0] * {length}")
                    : name == "z" ? "_normals(z, members)"
                    : name is "u" or "u_next" ? Message.Of($"_split({name}, {length}, _members({name}, {length}))")
                    : Message.Of($"_split({name}, {length}, members)")
            );
        }

        Invoke(routine);
        IEnumerable<string> results = routine
            .Arguments.Where(argument => argument.Intent != Intent.In)
            .Select(argument => $"_join({argument.Name}, members{(steps ? ", as_array" : "")})");
        Line($"return {string.Join(", ", results)}");
    }

    private void Refuse(string condition, string error) =>
        Nest($"if {condition}:", () => Lines($"raise {error}"), null);
}
