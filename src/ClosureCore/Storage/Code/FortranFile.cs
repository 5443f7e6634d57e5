using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>A free-form Fortran 2008 module of pure subroutines.</summary>
internal sealed class FortranFile(string module, Signature signature) : SourceFile(signature)
{
    // A statement may have 255 continuation lines, and a line holds at least three numbers.
    private const int ItemsInAStatement = 500;

    protected override string CommentMark => "!";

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
            _ => (function, null),
        };

    protected override (string Open, string? Close) LoopLines(string counter, int turns) =>
        (Message.Of($"do {counter} = 0, {turns - 1}"), "end do");

    protected override string Continuation(bool inBrackets) => " &";

    protected override void Declare(Routine[] routines, (string Name, double[] Values, bool Whole)[] tables)
    {
        Nest(
            $"module {module}",
            () =>
            {
                Line("implicit none");
                Line("private");
                Line($"public :: {string.Join(", ", routines.Select(routine => routine.Name))}");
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
                    Fill("noise_times", 1, IsAllWhite ? [] : NoiseTimes, whole: false);
                }

                foreach ((string name, double[] values, bool whole) in tables)
                {
                    Line();
                    Line(Message.Of($"{(whole ? "integer" : "real(dp)")} :: {name}(0:{values.Length - 1})"));
                    Fill(name, 0, values, whole);
                }

                Line();
            },
            "contains"
        );
    }

    protected override void Define(Routine routine)
    {
        Comment(routine.Purpose);
        Nest(
            $"pure subroutine {routine.Name}({Point}, {(routine.TakesNoise ? "w, " : "")}f)",
            () =>
            {
                Line(
                    $"real(dp), intent(in) :: {Point.Replace("u", Message.Of($"u(0:{InputCount - 1})"), StringComparison.Ordinal)}(0:state_count - 1){(routine.TakesNoise ? ", w(0:noise_count - 1)" : "")}"
                );
                Line("real(dp), intent(out) :: f(0:state_count - 1)");
                foreach (
                    Block[] locals in routine
                        .Locals.Concat(routine.StartsFrom is null ? [] : [new Block("g", 0, Count)])
                        .Chunk(ItemsInAStatement)
                )
                {
                    Line(
                        $"real(dp) :: {string.Join(", ", locals.Select(local => local.IsScalar ? local.Array : Message.Of($"{local.Array}(0:{local.Length - 1})")))}"
                    );
                }

                if (routine.Loops.Any(loop => loop.Rows.Length > 1) || (routine.StartsFrom is not null && Count > 1))
                {
                    Line("integer :: i");
                }

                if (
                    routine.Loops.Any(loop =>
                        loop.Rows[0].Formula is Formula.Sum sum && sum.Terms.Any(term => term.Term is Formula.Dot)
                    )
                )
                {
                    Line("integer :: k");
                }

                Body(routine, () => Line($"call {routine.StartsFrom}({Point}, g)"));
            },
            $"end subroutine {routine.Name}"
        );
    }

    protected override void Finish()
    {
        Line();
        Line($"end module {module}");
    }

    private static (string, string) Helper(string name, string arguments, params string[] statements) =>
        (
            name,
            $"pure real(dp) function {name}({arguments}) result(r)\n    real(dp), intent(in) :: {arguments}\n    {string.Join("\n    ", statements)}\nend function {name}"
        );

    private void Fill(string name, int first, double[] values, bool whole)
    {
        foreach (double[] piece in values.Chunk(ItemsInAStatement))
        {
            Line(Message.Of($"data {name}({first}:{first + piece.Length - 1}) / {List(piece, whole)} /"));
            first += piece.Length;
        }
    }
}
