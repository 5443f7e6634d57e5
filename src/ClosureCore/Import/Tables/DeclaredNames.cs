using System.Globalization;
using System.Text.RegularExpressions;

namespace ClosureCore.Import.Tables;

/// <summary>The names that a program declares in comments: PLUMED's fields, and the Grace legends that GROMACS writes.</summary>
internal static partial class DeclaredNames
{
    /// <summary>The names and a line that gives some, or null if the comments declare none for so many columns.</summary>
    public static (TableRow Row, string[] Names)? Find(TableRow[] above, int width)
    {
        TableRow[] comments = Array.FindAll(above, row => row.IsComment);
        if (Array.FindLast(comments, row => Fields(row.Text)?.Length == width) is { } line)
        {
            return (line, Fields(line.Text)!);
        }

        (TableRow Row, Match Label)[] labels =
        [
            .. comments.Select(row => (row, Label().Match(row.Text))).Where(entry => entry.Item2.Success),
        ];
        if (
            labels.All(entry => entry.Label.Groups["of"].Value == "title")
            || above.Any(row => !row.IsComment && row.Width == width)
        )
        {
            return null;
        }

        ILookup<string, string> texts = labels.ToLookup(
            entry => entry.Label.Groups["of"].Value,
            entry => Markup().Replace(entry.Label.Groups["text"].Value, "").Trim()
        );
        string Text(string of) => texts[of].LastOrDefault("");

        // A lone curve has no legend. Its axis names it, or gives only a unit and leaves the name to the title.
        string lone = Text("y") is "" or ['(', ..] ? $"{Text("title")} {Text("y")}".Trim() : Text("y");
        string Name(int column) =>
            column == 0 ? Text("x")
            : Text((column - 1).ToString(CultureInfo.InvariantCulture)) is { Length: > 0 } legend ? legend
            : width == 2 ? lone
            : "";
        return (labels[^1].Row, [.. Enumerable.Range(0, width).Select(Name)]);
    }

    /// <summary>The names in PLUMED's header, from a comment without its mark; null for any other comment.</summary>
    public static string[]? Fields(ReadOnlySpan<char> comment) =>
        comment.StartsWith("! FIELDS") ? new Cells(Cells.Blanks).Texts(comment.ToString())[2..] : null;

    [GeneratedRegex(
        """^\s*(?:(?<of>[xy])axis\s+label|[sS](?<of>[0-9]+)\s+legend|legend\s+string\s+(?<of>[0-9]+)|(?<of>title))\s+"(?<text>.*)"\s*$"""
    )]
    private static partial Regex Label();

    /// <summary>Grace's codes for fonts, subscripts and superscripts.</summary>
    [GeneratedRegex(@"\\(f\{[^}]*\}|[sSNx0-9])")]
    private static partial Regex Markup();
}
