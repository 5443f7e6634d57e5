using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>
/// C99. Every external name starts with the prefix, so that several models can be linked into one program.
/// </summary>
internal sealed class CFile(string prefix, Signature signature) : SourceFile(prefix, signature)
{
    public override string Usage =>
        $"{Prefix}_tendency(x, f) and the functions like it fill f, which must not overlap x. Link with -lm.";

    protected override string CommentMark => "//";

    public override void Assign(string target, string value) => Line($"{target} = {value};");

    public override IEnumerable<string> Example(Exports exports)
    {
        string Draw(string array, string count) => $"for (int i = 0; i < {NameOf(count)}; i++) {array}[i] = normal();";
        (bool red, bool random) = (exports.StepTakes("w"), exports.StepTakes("z"));
        return
        [
            $"double {string.Join(", ", exports.StepArguments.Where(one => one.Name is "x" or "w" or "z").Select(Sized))};",
            $"for (int i = 0; i < {NameOf("state_count")}; i++) x[i] = {NameOf("initial_state")}[i];",
            .. red ? [Draw("w", "noise_count")] : (string[])[],
            "for (long n = 0; n < steps; n++) {",
            .. random ? ["    " + Draw("z", "normal_count")] : (string[])[],
            $"    {NameOf("step")}({ExampleArguments(exports)});",
            "}",
        ];
    }

    // The library's fmin and fmax would hide a NaN, and its fmod takes the sign of the dividend.
    protected override (string Name, string? Definition) Spell(string function) =>
        function switch
        {
            "abs" => ("fabs", null),
            "sign" => ("sign_of", "static double sign_of(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }"),
            "min" => ("min_of", "static double min_of(double a, double b) { return a <= b ? a : b < a ? b : a + b; }"),
            "max" => ("max_of", "static double max_of(double a, double b) { return a >= b ? a : b > a ? b : a + b; }"),
            "mod" => ("mod_of", "static double mod_of(double a, double b) { return a - b * floor(a / b); }"),
            "outside" => (
                "outside_of",
                "static double outside_of(double a, double low, double high)\n{\n    return a >= low && a <= high ? (a < (low + high) / 2 ? low : high) : a;\n}"
            ),
            _ => (function, null),
        };

    protected override (string Open, string? Close) LoopLines(string counter, int turns) =>
        (Message.Of($"for (int {counter} = 0; {counter} < {turns}; {counter}++) {{"), "}");

    protected override string Continuation(bool inBrackets) => "";

    protected override string Invocation(Routine routine, string arguments) => $"{NameOf(routine.Name)}({arguments});";

    protected override void Declare(Exports exports, (string Name, double[] Values, bool Whole)[] tables)
    {
        void Table(string declaration, double[] values, bool whole = false) =>
            Line(Message.Of($"{declaration}[{values.Length}] = {{{List(values, whole)}}};"));
        Line("#include <math.h>");
        Line();
        Line(Message.Of($"const int {Prefix}_slow_count = {SlowCount};"));
        Line(Message.Of($"const int {Prefix}_state_count = {Count};"));
        Line(Message.Of($"const int {Prefix}_noise_count = {NoiseTimes.Length};"));
        if (NoiseTimes.Length > 0)
        {
            Line(
                Message.Of(
                    $"const double {Prefix}_noise_times[{NoiseTimes.Length}] = {{{(IsAllWhite ? "0" : List(NoiseTimes))}}};"
                )
            );
        }

        if (exports.Run is { } run)
        {
            Line(Message.Of($"const int {Prefix}_normal_count = {run.NormalCount};"));
            Line($"const double {Prefix}_time_step = {Number(run.Stepping.Step)};");
            Line($"const double {Prefix}_initial_time = {Number(run.Time)};");
            Table($"const double {Prefix}_initial_state", run.State);
        }

        Array.ForEach(exports.Parameters, one => Line($"double {Parameter(one.Name)} = {Number(one.Value)};"));
        if (exports.Weights is not [])
        {
            Table($"double {Prefix}_weights", exports.Weights);
        }

        Line();
        foreach (Routine routine in exports.Routines.Where(routine => routine.Visibility != Visibility.Private))
        {
            Line(Prototype(routine) + ";");
        }

        foreach ((string name, double[] values, bool whole) in tables)
        {
            Line();
            Table($"static const {(whole ? "int" : "double")} {name}", values, whole);
        }
    }

    protected override void Define(Routine routine)
    {
        Comment(routine.Purpose);
        Line(Prototype(routine));
        Nest("{", () => Body(routine, uses =>
                {
                    if (routine.Locals is not [])
                    {
                        Line(
                            $"double {string.Join(", ", routine.Locals.Select(local => Sized(new(local.Array, local.IsScalar ? null : local.Length))))};"
                        );
                    }

                    foreach (Argument unused in routine.Arguments.Where(argument => !uses(argument.Name)))
                    {
                        Line($"(void){unused.Name};");
                    }
                }), "}");
    }

    private static string Sized(Argument argument) =>
        argument.Length is { } length ? Message.Of($"{argument.Name}[{length}]") : argument.Name;

    private string Prototype(Routine routine)
    {
        IEnumerable<string> arguments = routine.Arguments.Select(argument =>
            $"{(argument is { Length: not null, Intent: Intent.In } ? "const " : "")}double {Sized(argument)}"
        );
        return $"{(routine.Visibility == Visibility.Private ? "static " : "")}void {NameOf(routine.Name)}({string.Join(", ", arguments)})";
    }
}
