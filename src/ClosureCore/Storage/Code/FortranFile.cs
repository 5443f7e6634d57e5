using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>A free-form Fortran 2008 module of pure subroutines.</summary>
internal sealed class FortranFile(string prefix, Signature signature) : SourceFile(prefix, signature)
{
    // A statement may have 255 continuation lines, and a line holds at least three numbers.
    private const int ItemsInAStatement = 500;

    public override string Usage =>
        $"After 'use {Module}', 'call tendency(x, f)' and the subroutines like it fill f, which must not overlap x.";

    protected override string CommentMark => "!";

    private string Module => NameOf("model");

    public override IEnumerable<string> Example(Exports exports)
    {
        (bool red, bool random) = (exports.StepTakes("w"), exports.StepTakes("z"));
        return
        [
            $"double precision :: x(state_count){(red ? ", w(noise_count)" : "")}{(random ? $", z({NameOf("normal_count")})" : "")}",
            "integer :: n",
            $"x = {NameOf("initial_state")}",
            .. red ? ["call normal(w)"] : (string[])[],
            "do n = 0, steps - 1",
            .. random ? ["    call normal(z)"] : (string[])[],
            $"    call {NameOf("step")}({ExampleArguments(exports)})",
            "end do",
        ];
    }

    public override string Number(double value) => base.Number(value) + "_dp";

    public override string Element(string array, string index) => $"{array}({index})";

    public override string Wrap(string index, int length) => Message.Of($"mod({index}, {length})");

    // The intrinsics differ: floor and ceiling give integers, min and max may hide a NaN, and a negative number has no
    // real power.
    protected override (string Name, string? Definition) Spell(string function) =>
        function switch
        {
            "sign" => Helper("sign_of", "a", "r = a", "if (a > 0) r = 1", "if (a < 0) r = -1"),
            "floor" => Helper("floor_of", "a", "r = aint(a)", "if (r > a) r = r - 1"),
            "ceil" => Helper("ceil_of", "a", "r = aint(a)", "if (r < a) r = r + 1"),
            "min" => Helper("min_of", "a, b", "r = a + b", "if (a <= b) r = a", "if (b < a) r = b"),
            "max" => Helper("max_of", "a, b", "r = a + b", "if (a >= b) r = a", "if (b > a) r = b"),
            "mod" => Helper("mod_of", "a, b", "r = aint(a / b)", "if (r > a / b) r = r - 1", "r = a - b * r"),
            "pow" => Helper(
                "pow_of",
                "a, b",
                "r = abs(a)**b",
                "if (a < 0 .and. modulo(b, 2.0_dp) > 0) r = -r",
                "if (a < 0 .and. modulo(b, 1.0_dp) > 0) r = sqrt(a)"
            ),
            "outside" => Helper(
                "outside_of",
                "a, low, high",
                "r = a",
                "if (a >= low .and. a <= high) r = merge(low, high, a < (low + high) / 2)"
            ),
            _ => (function, null),
        };

    protected override (string Open, string? Close) LoopLines(string counter, int turns) =>
        (Message.Of($"do {counter} = 0, {turns - 1}"), "end do");

    protected override string Continuation(bool inBrackets) => " &";

    protected override string Invocation(Routine routine, string arguments) => $"call {NameOf(routine)}({arguments})";

    protected override void Declare(Exports exports, (string Name, double[] Values, bool Whole)[] tables) =>
        Nest(
            $"module {Module}",
            () =>
            {
                Line("implicit none");
                Line("private");
                Line(
                    $"public :: {string.Join(", ", exports.Routines.Where(one => one.Visibility != Visibility.Private).Select(NameOf))}"
                );
                Line();
                Line("integer, parameter :: dp = selected_real_kind(15, 307)");
                Line(
                    Message.Of(
                        $"integer, parameter, public :: slow_count = {SlowCount}, state_count = {Count}, noise_count = {NoiseTimes.Length}"
                    )
                );
                if (NoiseTimes.Length > 0)
                {
                    Line("real(dp), public, protected :: noise_times(noise_count)" + (IsAllWhite ? " = 0" : ""));
                    Data("noise_times", 1, IsAllWhite ? [] : NoiseTimes, whole: false);
                }

                DeclareValues(exports);
                foreach ((string name, double[] values, bool whole) in tables)
                {
                    Line();
                    Line(Message.Of($"{(whole ? "integer" : "real(dp)")} :: {name}(0:{values.Length - 1})"));
                    Data(name, 0, values, whole);
                }

                Line();
            },
            "contains"
        );

    protected override void Define(Routine routine)
    {
        static string Sized(string name, int? length) => length is null ? name : Message.Of($"{name}(0:{length - 1})");
        Comment(routine.Purpose);
        Nest(
            $"pure subroutine {NameOf(routine)}({string.Join(", ", routine.Arguments.Select(argument => argument.Name))})",
            () => Body(routine, uses =>
                {
                    foreach (
                        IGrouping<Intent, Argument> alike in routine.Arguments.GroupBy(argument => argument.Intent)
                    )
                    {
                        string intent = alike.Key switch
                        {
                            Intent.In => "in",
                            Intent.Out => "out",
                            _ => "inout",
                        };
                        Line(
                            $"real(dp), intent({intent}) :: {string.Join(", ", alike.Select(one => Sized(one.Name, one.Length)))}"
                        );
                    }

                    foreach (Block[] locals in routine.Locals.Chunk(ItemsInAStatement))
                    {
                        Line(
                            $"real(dp) :: {string.Join(", ", locals.Select(one => Sized(one.Array, one.IsScalar ? null : one.Length)))}"
                        );
                    }

                    foreach (string counter in ((string[])["i", "k"]).Where(uses))
                    {
                        Line($"integer :: {counter}");
                    }
                }),
            $"end subroutine {NameOf(routine)}"
        );
    }

    protected override void Finish(Exports exports)
    {
        Line();
        Line($"end module {Module}");
    }

    private static (string, string) Helper(string name, string arguments, params string[] statements) =>
        (
            name,
            $"pure real(dp) function {name}({arguments}) result(r)\n    real(dp), intent(in) :: {arguments}\n    {string.Join("\n    ", statements)}\nend function {name}"
        );

    private string NameOf(Routine routine) =>
        routine.Visibility == Visibility.Prefixed ? NameOf(routine.Name) : routine.Name;

    /// <summary>Declares the constants of the step, and the parameters.</summary>
    private void DeclareValues(Exports exports)
    {
        if (exports.Run is { } run)
        {
            Line(Message.Of($"integer, parameter, public :: {NameOf("normal_count")} = {run.NormalCount}"));
            Line($"real(dp), parameter, public :: {NameOf("time_step")} = {Number(run.Stepping.Step)}");
            Line($"real(dp), parameter, public :: {NameOf("initial_time")} = {Number(run.Time)}");
            Line($"real(dp), public, protected :: {NameOf("initial_state")}(state_count)");
            Data(NameOf("initial_state"), 1, run.State, whole: false);
        }

        Array.ForEach(exports.Parameters, one =>
            Line($"real(dp), public :: {Parameter(one.Name)} = {Number(one.Value)}")
        );
        if (exports.Weights is not [])
        {
            Line(Message.Of($"real(dp), public :: {NameOf("weights")}(0:{exports.Weights.Length - 1})"));
            Data(NameOf("weights"), 0, exports.Weights, whole: false);
        }
    }

    private void Data(string name, int first, double[] values, bool whole)
    {
        foreach (double[] piece in values.Chunk(ItemsInAStatement))
        {
            Line(Message.Of($"data {name}({first}:{first + piece.Length - 1}) / {List(piece, whole)} /"));
            first += piece.Length;
        }
    }
}
