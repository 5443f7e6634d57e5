using System.Globalization;
using CsCheck;

namespace ClosureCore.Tests.Symbolic;

/// <summary>Equation text with a plain interpreter of its own, which shares no code with the product.</summary>
/// <param name="Text">The formula, with only the brackets that precedence needs.</param>
/// <param name="Binding">
/// How tightly the text holds together: 0 for a sum, 1 for a product or a sign, 2 for a power, 3 for the rest.
/// </param>
/// <param name="At">
/// The value at a state, and the size of what was added up on the way, which bounds the rounding error.
/// </param>
internal sealed record Formula(string Text, int Binding, Func<double[], (double Value, double Size)> At)
{
    // Each is defined everywhere, and has a slope of at most one.
    private static readonly (string Text, Func<double, double> Value)[] Smooth =
    [
        ("sin(@)", Math.Sin),
        ("cos(@)", Math.Cos),
        ("tanh(@)", Math.Tanh),
        ("atan(@)", Math.Atan),
        ("sqrt(2 + sin(@))", a => Math.Sqrt(2 + Math.Sin(a))),
        ("exp(sin(@) - 1)", a => Math.Exp(Math.Sin(a) - 1)),
        ("log(2 + cos(@))", a => Math.Log(2 + Math.Cos(a))),
        ("ln(3 + cos(@))", a => Math.Log(3 + Math.Cos(a))),
        ("log10(2 + sin(@))", a => Math.Log10(2 + Math.Sin(a))),
        ("tan(sin(@)/2)", a => Math.Tan(Math.Sin(a) / 2)),
        ("asin(sin(@)/2)", a => Math.Asin(Math.Sin(a) / 2)),
        ("acos(sin(@)/2)", a => Math.Acos(Math.Sin(a) / 2)),
        ("sinh(sin(@)/2)", a => Math.Sinh(Math.Sin(a) / 2)),
        ("cosh(sin(@)/2)", a => Math.Cosh(Math.Sin(a) / 2)),
        ("pow(2 + sin(@), -0.5)", a => Math.Pow(2 + Math.Sin(a), -0.5)),
        ("pow(2, sin(@) - 1)", a => Math.Pow(2, Math.Sin(a) - 1)),
        ("((2 + sin(@))^-2/2)", a => 0.5 / Math.Pow(2 + Math.Sin(a), 2)),
        ("atan2(@, 2)", a => Math.Atan2(a, 2)),
        ("atan2(2, @)", a => Math.Atan2(2, a)),
    ];

    // Rounding could tip an argument over a jump, so these are applied only to variables.
    private static readonly (string Text, Func<double, double> Value)[] Jumping =
    [
        ("sign(@)", a => Math.Sign(a)),
        ("floor(@)", Math.Floor),
        ("ceil(@)", Math.Ceiling),
        ("mod(@, 0.75)", a => ((a % 0.75) + 0.75) % 0.75),
        ("mod(3, @)", a => 3 - (a * Math.Floor(3 / a))),
        ("abs(@)", Math.Abs),
        ("min(@, 0.25)", a => Math.Min(a, 0.25)),
        ("max(-0.25, @)", a => Math.Max(a, -0.25)),
    ];

    public static Formula Variable(string name, int place) =>
        new(name, 3, state => (state[place], Math.Abs(state[place])));

    public static Formula Number(double value) =>
        new(value.ToString("R", CultureInfo.InvariantCulture), 3, _ => (value, value));

    /// <summary>A random formula. A polynomial has no functions and divides only by numbers.</summary>
    public static Formula Draw(PCG random, IReadOnlyList<Formula> leaves, int depth, bool polynomial = false)
    {
        T Pick<T>(IReadOnlyList<T> items) => items[(int)random.Next((uint)items.Count)];
        Formula Inner() => Draw(random, leaves, depth - 1 - (int)random.Next(2), polynomial);
        Formula Constant() => Number(Pick([1, 1, 2, 0.5, 3, 0.1, 2.5e-5]));
        return (depth <= 0 ? random.Next(4) : 4 + random.Next(polynomial ? 10u : 14u)) switch
        {
            0 => random.Next(12) == 0 ? Number(0) : Constant(),
            < 4 => Pick(leaves),
            < 7 => Join(Inner(), " + ", Inner()),
            < 9 => Join(Inner(), " - ", Inner()),
            < 12 => Join(Inner(), "*", Inner()),
            12 => random.Next(2) == 0 ? Join(Inner(), "/", Constant()) : Inner().Negated(),
            13 => Inner().Power((int)random.Next(4)),
            14 => Join(Inner(), "/", Join(Number(2), " + ", Inner().Through(Smooth[0]))),
            15 => Pick([.. leaves.Where(leaf => leaf.Text.EndsWith(']'))]).Through(Pick(Jumping)),
            _ => Inner().Through(Pick(Smooth)),
        };
    }

    public static Formula Join(Formula a, string sign, Formula b)
    {
        int binding = sign.Length > 1 ? 0 : 1;
        return new Formula(a.Within(binding) + sign + b.Within(binding + 1), binding, state =>
        {
            ((double x, double sizeX), (double y, double sizeY)) = (a.At(state), b.At(state));
            return sign switch
            {
                " + " => (x + y, sizeX + sizeY),
                " - " => (x - y, sizeX + sizeY),
                "*" => (x * y, sizeX * sizeY),
                _ => (x / y, sizeX * sizeY / (y * y)),
            };
        });
    }

    public void Check(double[] state, double actual)
    {
        (double value, double size) = At(state);
        Assert.True(Math.Abs(actual - value) <= 1e-12 * size, $"{Text} is {value}, not {actual}");
    }

    private string Within(int binding) => Binding >= binding ? Text : $"({Text})";

    private Formula Negated() =>
        new("-" + Within(2), 1, state => At(state) is var (value, size) ? (-value, size) : default);

    private Formula Power(int n) =>
        new($"{Within(3)}^{n}", 2, state =>
            At(state) is var (value, size) ? (Math.Pow(value, n), Math.Pow(size, n)) : default
        );

    private Formula Through((string Text, Func<double, double> Value) function) =>
        new(function.Text.Replace("@", Text, StringComparison.Ordinal), 3, state =>
            At(state) is var (value, size) ? (function.Value(value), 4 + size) : default
        );
}
