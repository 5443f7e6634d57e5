using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>
/// C99. Every external name starts with the prefix, so that several models can be linked into one program.
/// </summary>
internal sealed class CFile(string prefix, Signature signature) : SourceFile(signature)
{
    protected override string CommentMark => "//";

    public override void Assign(string target, string value) => Line($"{target} = {value};");

    // The library's fmin and fmax would hide a NaN, and its fmod takes the sign of the dividend.
    protected override (string Name, string? Definition) Spell(string function) =>
        function switch
        {
            "abs" => ("fabs", null),
            "sign" => ("sign_of", "static double sign_of(double a) { return a > 0 ? 1 : a < 0 ? -1 : a; }"),
            "min" => ("min_of", "static double min_of(double a, double b) { return a <= b ? a : b < a ? b : a + b; }"),
            "max" => ("max_of", "static double max_of(double a, double b) { return a >= b ? a : b > a ? b : a + b; }"),
            "mod" => ("mod_of", "static double mod_of(double a, double b) { return a - b * floor(a / b); }"),
            _ => (function, null),
        };

    protected override (string Open, string? Close) LoopLines(string counter, int turns) =>
        (Message.Of($"for (int {counter} = 0; {counter} < {turns}; {counter}++) {{"), "}");

    protected override string Continuation(bool inBrackets) => "";

    protected override void Declare(Routine[] routines, (string Name, double[] Values, bool Whole)[] tables)
    {
        Line("#include <math.h>");
        Line();
        Line(Message.Of($"const int {prefix}_slow_count = {SlowCount};"));
        Line(Message.Of($"const int {prefix}_state_count = {Count};"));
        Line(Message.Of($"const int {prefix}_noise_count = {NoiseTimes.Length};"));
        if (NoiseTimes.Length > 0)
        {
            Line(
                Message.Of(
                    $"const double {prefix}_noise_times[{NoiseTimes.Length}] = {{{(IsAllWhite ? "0" : List(NoiseTimes))}}};"
                )
            );
        }

        Line();
        Array.ForEach(routines, routine => Line(Prototype(routine) + ";"));
        foreach ((string name, double[] values, bool whole) in tables)
        {
            Line();
            Line(
                Message.Of(
                    $"static const {(whole ? "int" : "double")} {name}[{values.Length}] = {{{List(values, whole)}}};"
                )
            );
        }
    }

    protected override void Define(Routine routine)
    {
        Comment(routine.Purpose);
        Line(Prototype(routine));
        Nest(
            "{",
            () =>
            {
                string[] locals =
                [
                    .. routine
                        .Locals.Concat(routine.StartsFrom is null ? [] : [new Block("g", 0, Count)])
                        .Select(local => local.IsScalar ? local.Array : Message.Of($"{local.Array}[{local.Length}]")),
                ];
                if (locals.Length > 0)
                {
                    Line($"double {string.Join(", ", locals)};");
                }

                foreach (string argument in Point.Split(", ").Concat(routine.TakesNoise ? ["w"] : []))
                {
                    if (!routine.Loops.Any(loop => loop.Rows[0].Places.Any(place => place.Block.Array == argument)))
                    {
                        Line($"(void){argument};");
                    }
                }

                Body(routine, () => Line($"{prefix}_{routine.StartsFrom}({Point}, g);"));
            },
            "}"
        );
    }

    private string Prototype(Routine routine) =>
        Message.Of(
            $"void {prefix}_{routine.Name}({(TakesTime ? "double t, " : "")}{(InputCount > 0 ? Message.Of($"const double u[{InputCount}], ") : "")}const double x[{Count}], {(routine.TakesNoise ? Message.Of($"const double w[{NoiseTimes.Length}], ") : "")}double f[{Count}])"
        );
}
