using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Reports.Pages;

/// <summary>Writes values as PowerShell literals that give back exactly those values, and run nothing.</summary>
internal static partial class ScriptText
{
    // PowerShell takes the typographic quotes for plain ones.
    private const string SingleQuotes = "'\u2018\u2019\u201A\u201B";

    public static string Quote(string text)
    {
        // A page would drop, change or hide these characters.
        if (
            text.EnumerateRunes()
                .Any(rune =>
                    rune.Value is not ('\n' or '\t')
                    && Rune.GetUnicodeCategory(rune)
                        is UnicodeCategory.Control
                            or UnicodeCategory.Format
                            or UnicodeCategory.LineSeparator
                            or UnicodeCategory.ParagraphSeparator
                )
        )
        {
            return $"\"{string.Concat(text.EnumerateRunes().Select(rune => rune.Value is >= ' ' and <= '~' and not ('"' or '$' or '`') ? rune.ToString() : Message.Of($"`u{{{rune.Value:X}}}")))}\"";
        }

        return text.Contains('\n') && !EndOfHereString().IsMatch(text)
            ? $"@'\n{text}\n'@"
            : $"'{SingleQuote().Replace(text, "$0$0")}'";
    }

    public static string Number(double value) => Message.Of($"{value:R}");

    /// <summary>A table of literals on one line.</summary>
    public static string Table(IEnumerable<(string Key, string Value)> entries, bool ordered = false)
    {
        (string Key, string Value)[] all = [.. entries];

        // The keys of a literal ignore case.
        return all.DistinctBy(entry => entry.Key, StringComparer.OrdinalIgnoreCase).Count() < all.Length
            ? $"$($table = [Collections.Specialized.OrderedDictionary]::new(); {string.Concat(all.Select(entry => $"$table[{Quote(entry.Key)}] = {entry.Value}; "))}$table)"
            : $"{(ordered ? "[ordered]" : "")}@{{ {string.Join("; ", all.Select(entry => $"{(PlainKey().IsMatch(entry.Key) ? entry.Key : Quote(entry.Key))} = {entry.Value}"))} }}";
    }

    [GeneratedRegex($"[{SingleQuotes}]")]
    private static partial Regex SingleQuote();

    [GeneratedRegex($@"^\s*[{SingleQuotes}]@", RegexOptions.Multiline)]
    private static partial Regex EndOfHereString();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]*\z")]
    private static partial Regex PlainKey();
}
