using System.Globalization;
using System.IO.Enumeration;

namespace ClosureCore.Foundation;

/// <summary>
/// Matches names that carry indices. Only <c>*</c> and <c>?</c> are wildcards; brackets stand for themselves.
/// </summary>
internal static class NamePattern
{
    /// <summary>The superscripts from 0 to 9.</summary>
    public const string RaisedDigits = "\u2070\u00B9\u00B2\u00B3\u2074\u2075\u2076\u2077\u2078\u2079";

    /// <summary>The name of an element, from its indices counted from 0.</summary>
    public static string Element(string array, params long[] index) =>
        index.Length == 0
            ? array
            : $"{array}[{string.Join(',', index.Select(i => (i + 1).ToString(CultureInfo.InvariantCulture)))}]";

    /// <summary>
    /// The places of the names that match, or are elements of an array that does. Case counts unless nothing matches
    /// then.
    /// </summary>
    public static int[] Find(string pattern, IReadOnlyList<string> names)
    {
        // PowerShell users escape brackets by habit, and may put a space after a comma.
        static string Plain(string text) =>
            text.Replace("`", "", StringComparison.Ordinal).Replace(", ", ",", StringComparison.Ordinal);
        string expression = Plain(pattern.Trim()).Replace(@"\", @"\\", StringComparison.Ordinal);
        int[] Search(bool ignoreCase) =>
            [
                .. Enumerable
                    .Range(0, names.Count)
                    .Where(place =>
                        FileSystemName.MatchesSimpleExpression(expression, Plain(names[place]), ignoreCase)
                        || FileSystemName.MatchesSimpleExpression(expression, Stem(names[place]), ignoreCase)
                    ),
            ];

        // A lone variable is also the first element of itself.
        return Search(ignoreCase: false) is { Length: > 0 } exact ? exact
            : Search(ignoreCase: true) is { Length: > 0 } loose ? loose
            : [.. Enumerable.Range(0, names.Count).Where(place => $"{names[place]}[1]" == expression)];
    }

    /// <summary>A name without its indices, which Fortran programs put in round brackets, or its units.</summary>
    public static string Stem(string name) =>
        name.AsSpan().IndexOfAny('[', '(') is > 0 and int bracket ? name[..bracket].TrimEnd('`', ' ') : name;

    /// <summary>A name as equations can spell it: x[2] becomes x_2, and 500 hPa becomes x500_hPa.</summary>
    /// <remarks>
    /// Subscripts, accents, raised digits, charges and primes tell one quantity from another, so they are kept or spelt out.
    /// Raised marks in brackets are only the powers of a unit.
    /// </remarks>
    public static string Identifier(string name)
    {
        int stem = Stem(name).Length;
        string Spell(char letter, int place) =>
            letter switch
            {
                _ when GoesOnName(letter) => letter.ToString(),
                _ when place >= stem => " ",
                '\u207A' => " plus ",
                '\u207B' => " minus ",
                '\u2032' => " prime ",
                _ => RaisedDigits.IndexOf(letter, StringComparison.Ordinal) is >= 0 and var digit
                    ? digit.ToString(CultureInfo.InvariantCulture)
                    : " ",
            };
        string words = string.Join(
            '_',
            string.Concat(name.Select(Spell)).Split(' ', StringSplitOptions.RemoveEmptyEntries)
        );
        return words is not "" && (char.IsLetter(words[0]) || words[0] == '_') ? words : "x" + words;
    }

    /// <summary>Whether a character may follow the first of a name in equations.</summary>
    public static bool GoesOnName(char letter) =>
        char.IsLetterOrDigit(letter)
        || letter is '_' or (>= '\u2080' and <= '\u2089')
        || char.GetUnicodeCategory(letter) == UnicodeCategory.NonSpacingMark;

    /// <summary>The place that a name, or else a number from 1, picks among <paramref name="names"/>, or -1.</summary>
    public static int Pick(string choice, IReadOnlyList<string> names) =>
        Find(choice, names) is [int only] ? only
        : int.TryParse(choice, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= names.Count
            ? number - 1
        : -1;
}
