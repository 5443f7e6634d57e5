using System.Globalization;
using System.Text;

namespace ClosureCore.Equations.Writing;

/// <summary>How tightly a piece of text holds together. A looser piece needs brackets inside a tighter one.</summary>
internal enum Binding
{
    Sum,
    Product,
    Power,
    Atom,
}

/// <summary>A written expression.</summary>
internal readonly record struct Phrase(string Text, Binding Binding)
{
    /// <summary>The text, in brackets if it holds together less tightly than its place needs.</summary>
    public string As(Binding place) => Binding < place ? $"({Text})" : Text;
}

/// <summary>Numbers, sums and lines as equation files have them.</summary>
internal static class Notation
{
    private const int LineWidth = 100;

    /// <summary>A number with every digit that it needs to be read back.</summary>
    public static string Number(double value) =>
        value
            .ToString("R", CultureInfo.InvariantCulture)
            .Replace("E+", "E", StringComparison.Ordinal)
            .Replace('E', 'e');

    public static Phrase Constant(double value) => new(Number(value), value < 0 ? Binding.Sum : Binding.Atom);

    /// <summary>Terms that are added or subtracted; null if there are none.</summary>
    public static Phrase? Sum(IEnumerable<(bool Negative, Phrase Term)> terms, string blank = " ")
    {
        (bool Negative, Phrase Term)[] all = [.. terms];
        if (all is [] or [(false, _)])
        {
            return all is [] ? null : all[0].Term;
        }

        var text = new StringBuilder();
        foreach ((bool negative, Phrase term) in all)
        {
            string signed = negative ? "-" + term.As(Binding.Product) : term.Text;
            text.Append(
                text.Length == 0 ? signed
                : signed[0] == '-' ? $"{blank}-{blank}{signed[1..]}"
                : $"{blank}+{blank}{signed}"
            );
        }

        return new Phrase(text.ToString(), Binding.Sum);
    }

    /// <summary>A statement, broken before a sign or after a comma wherever it would be too wide.</summary>
    public static string Lines(string statement, int width = LineWidth)
    {
        var text = new StringBuilder();
        ReadOnlySpan<char> rest = statement;
        while (rest.Length > width && Break(rest, width) is > 0 and var cut)
        {
            text.Append(rest[..cut]).Append("\n    ");
            rest = rest[(cut + 1)..];
        }

        return text.Append(rest).ToString();
    }

    /// <summary>Any text as a comment of one line.</summary>
    public static string Comment(string text, char mark = '#') =>
        $"{mark} {string.Concat(text.ReplaceLineEndings(" ").EnumerateRunes().Select(letter => Rune.IsControl(letter) ? " " : letter.ToString()))}";

    /// <summary>
    /// The blank at which to break: the last that fits outside any brackets, if that fills half the line.
    /// </summary>
    private static int Break(ReadOnlySpan<char> text, int width)
    {
        (int best, int bestDepth, int depth) = (-1, int.MaxValue, 0);
        for (int i = 1; i < text.Length - 2 && (i <= width || best < 0); i++)
        {
            depth +=
                text[i] is '(' or '[' ? 1
                : text[i] is ')' or ']' ? -1
                : 0;
            bool mayBreak = text[i] == ' ' && (text[i - 1] == ',' || (text[i + 1] is '+' or '-' && text[i + 2] == ' '));
            if (mayBreak && (depth <= bestDepth || best < width / 2))
            {
                (best, bestDepth) = (i, depth);
            }
        }

        return best;
    }
}

/// <summary>Hands out names that nothing else has.</summary>
internal sealed class FreshNames(IEnumerable<string> taken)
{
    private readonly HashSet<string> _taken = [.. taken];
    private readonly Dictionary<string, int> _counts = [];

    /// <summary>The first of the wishes that is free, or else the first of them with a number.</summary>
    public string Take(params string[] wishes) => wishes.FirstOrDefault(_taken.Add) ?? Numbered(wishes[0]);

    public string Numbered(string stem)
    {
        string name;
        do
        {
            _counts[stem] = _counts.GetValueOrDefault(stem) + 1;
            name = stem + _counts[stem].ToString(CultureInfo.InvariantCulture);
        } while (!_taken.Add(name));
        return name;
    }
}
