using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>
/// A source file being written. Each language supplies its syntax; tables and helpers are written only if they are
/// used.
/// </summary>
internal abstract partial class SourceFile(string prefix, Signature signature)
{
    // Fortran allows 132 characters in a line.
    private const int Width = 110,
        CommentWidth = 128;

    // Fortran allows 63 characters in a name, which leaves four for a number that tells two apart.
    private const int LongestName = 59;

    private readonly OrderedDictionary<(double[] Values, bool Whole), string> _tables = new(
        EqualityComparer<(double[] Values, bool Whole)>.Create(
            (a, b) => a.Whole == b.Whole && a.Values.SequenceEqual(b.Values),
            table => table.Values.Aggregate(0, HashCode.Combine)
        )
    );

    private readonly List<string> _helpers = [];
    private readonly Dictionary<string, string> _parameters = [];
    private readonly HashSet<string> _identifiers = new(StringComparer.OrdinalIgnoreCase);
    private readonly StringBuilder _text = new();
    private int _depth;

    public Signature Signature => signature;

    /// <summary>How the language calls the functions, for the opening comment.</summary>
    public abstract string Usage { get; }

    protected string Prefix => prefix;

    protected int SlowCount => signature.SlowCount;

    protected int Count => signature.Count;

    protected double[] NoiseTimes => signature.NoiseTimes;

    protected bool IsAllWhite => Array.TrueForAll(NoiseTimes, time => time == 0);

    protected abstract string CommentMark { get; }

    /// <summary>
    /// How a function is called, where that is not by its own name, and its definition if it needs one.
    /// </summary>
    protected abstract (string Name, string? Definition) Spell(string function);

    /// <summary>The whole file.</summary>
    /// <param name="header">The opening comment, a paragraph to an item. It may hold any text.</param>
    /// <param name="exports">What it holds.</param>
    public string Compose(IEnumerable<string> header, Exports exports)
    {
        foreach (Routine routine in exports.Routines)
        {
            Line();
            Define(routine);
        }

        string definitions = _text.ToString();
        _text.Clear();
        foreach (string paragraph in header)
        {
            Comment(paragraph);
        }

        Line();
        Declare(exports, [.. _tables.Select(table => (table.Value, table.Key.Values, table.Key.Whole))]);
        _helpers.ForEach(helper => _text.Append('\n').Append(helper.ReplaceLineEndings("\n")).Append('\n'));
        _text.Append(definitions);
        Finish(exports);
        return _text.ToString();
    }

    /// <summary>A loop that runs the model, as lines for the opening comment.</summary>
    public abstract IEnumerable<string> Example(Exports exports);

    /// <summary>What the file calls a constant, a variable or a function that belongs with the step.</summary>
    public virtual string NameOf(string name) => $"{prefix}_{name}";

    /// <summary>The variable of a parameter, in ASCII. Fortran ignores case, so names that are then alike are numbered.</summary>
    public virtual string Parameter(string name)
    {
        if (!_parameters.TryGetValue(name, out string? identifier))
        {
            string whole =
                    NameOf("param_")
                    + string.Concat(
                        name.Select(letter =>
                            char.IsAsciiLetterOrDigit(letter) || letter == '_'
                                ? letter.ToString()
                                : Message.Of($"u{(int)letter:X4}")
                        )
                    ),
                stem = identifier = whole[..Math.Min(whole.Length, LongestName)];
            for (int copy = 2; !_identifiers.Add(identifier); copy++)
            {
                identifier = Message.Of($"{stem}_{copy}");
            }

            _parameters[name] = identifier;
        }

        return identifier;
    }

    /// <summary>An index that counts from a first place.</summary>
    public static string Offset(int first, string turn) =>
        first == 0 ? turn : Message.Of($"{first}{(turn == "0" ? "" : "+" + turn)}");

    public virtual string Number(double value)
    {
        string digits = value.ToString("R", CultureInfo.InvariantCulture).Replace('E', 'e');
        return digits.AsSpan().ContainsAny('.', 'e') ? digits : digits + ".0";
    }

    public virtual string Element(string array, string index) => $"{array}[{index}]";

    /// <summary>The remainder of an index that is not negative.</summary>
    public virtual string Wrap(string index, int length) => Message.Of($"({index}) % {length}");

    public virtual string Quotient(string dividend, string divisor) => $"{dividend} / {divisor}";

    public virtual void Assign(string target, string value) => Line($"{target} = {value}");

    public string Call(string function, params string[] arguments)
    {
        (string name, string? definition) = Spell(function);
        if (definition is not null && !_helpers.Contains(definition))
        {
            _helpers.Add(definition);
        }

        return $"{name}({string.Join(", ", arguments)})";
    }

    /// <summary>The name of a constant array with these values.</summary>
    public string Table(double[] values, bool whole)
    {
        _tables.TryAdd((values, whole), Message.Of($"{(whole ? 'n' : 'c')}{_tables.Count + 1}"));
        return _tables[(values, whole)];
    }

    /// <summary>Writes the body in a loop from zero, or bare if it runs once.</summary>
    public void Repeat(string counter, int turns, Action body)
    {
        if (turns == 1)
        {
            body();
            return;
        }

        (string open, string? close) = LoopLines(counter, turns);
        Nest(open, body, close);
    }

    /// <summary>Writes the body in a loop over some indices. It is given the index, and the number of the turn.</summary>
    public void Each(int[] indices, Action<string, string> body)
    {
        string turn = indices.Length == 1 ? "0" : "i";
        if (indices is [var first, ..])
        {
            Repeat("i", indices.Length, () =>
                body(
                    indices.SequenceEqual(Enumerable.Range(first, indices.Length))
                        ? Offset(first, turn)
                        : Element(Table(Array.ConvertAll(indices, index => (double)index), whole: true), turn),
                    turn
                )
            );
        }
    }

    /// <summary>The value that belongs to a turn of <see cref="Each"/>.</summary>
    public string Pick(double[] values, string turn) =>
        values.Distinct().Skip(1).Any() ? Element(Table(values, whole: false), turn) : Number(values[0]);

    /// <summary>Sets each element of an array. In the formula, <c>{a}</c> is the same element of the array a.</summary>
    public void Fill(string array, int length, string formula) =>
        Each([.. Enumerable.Range(0, length)], (index, _) =>
            Assign(Element(array, index), Braced().Replace(formula, match => Element(match.Groups[1].Value, index)))
        );

    /// <summary>Calls a routine. An argument that is not given is the caller's of the same name.</summary>
    public void Invoke(Routine routine, params (string Argument, string Value)[] given) =>
        Line(
            Invocation(
                routine,
                string.Join(
                    ", ",
                    routine.Arguments.Select(argument =>
                        Array.Find(given, one => one.Argument == argument.Name).Value ?? argument.Name
                    )
                )
            )
        );

    protected abstract string Invocation(Routine routine, string arguments);

    protected abstract (string Open, string? Close) LoopLines(string counter, int turns);

    /// <summary>Writes what comes before the helpers and the routines.</summary>
    protected abstract void Declare(Exports exports, (string Name, double[] Values, bool Whole)[] tables);

    protected abstract void Define(Routine routine);

    /// <summary>What ends a line whose statement goes on.</summary>
    protected abstract string Continuation(bool inBrackets);

    protected virtual void Finish(Exports exports) { }

    /// <summary>Writes a routine's statements, after declarations that depend on which names they use.</summary>
    protected void Body(Routine routine, Action<Func<string, bool>> declare)
    {
        int start = _text.Length;
        routine.Body();
        string statements = _text.ToString(start, _text.Length - start);
        _text.Length = start;
        declare(name => Regex.IsMatch(statements, $@"\b{name}\b"));
        _text.Append(statements);
    }

    /// <summary>The arguments of <c>step</c> in the nth turn of the example's loop.</summary>
    protected string ExampleArguments(Exports exports) =>
        string.Join(
            ", ",
            exports.StepArguments.Select(argument =>
                argument.Name == "t" ? $"{NameOf("initial_time")} + n * {NameOf("time_step")}" : argument.Name
            )
        );

    protected string List(IEnumerable<double> values, bool whole = false) =>
        string.Join(", ", values.Select(value => whole ? Message.Of($"{(int)value}") : Number(value)));

    protected void Nest(string open, Action body, string? close)
    {
        Line(open);
        _depth++;
        body();
        _depth--;
        if (close is not null)
        {
            Line(close);
        }
    }

    /// <summary>Writes lines that must not be broken.</summary>
    protected void Lines(string text)
    {
        foreach (string line in text.ReplaceLineEndings("\n").Split('\n'))
        {
            _text.Append(' ', line is "" ? 0 : 4 * _depth).Append(line).Append('\n');
        }
    }

    /// <summary>Writes a statement, broken before a sign if possible, and never inside a name or a number.</summary>
    protected void Line(ReadOnlySpan<char> text = default)
    {
        int indent = text.IsEmpty ? 0 : 4 * _depth,
            brackets = 0;
        while (indent + text.Length > Width)
        {
            ReadOnlySpan<char> fits = text[..(Width - indent)];
            int sign = Math.Max(fits.LastIndexOf(" + "), fits.LastIndexOf(" - ")),
                cut = sign > fits.Length / 2 ? sign : fits.LastIndexOfAny(" ()[]") + 1;
            if (cut == 0)
            {
                // Only Python has a name that is longer than a line, and it allows lines of any length.
                break;
            }

            ReadOnlySpan<char> piece = text[..cut];
            brackets += piece.Count('(') + piece.Count('[') - piece.Count(')') - piece.Count(']');
            _text.Append(' ', indent).Append(piece.TrimEnd()).Append(Continuation(brackets > 0)).Append('\n');
            text = text[cut..].TrimStart();
            indent = 4 * (_depth + 1);
        }

        _text.Append(' ', indent).Append(text).Append('\n');
    }

    /// <summary>
    /// Writes any text as line comments in printable ASCII, with nothing left that a compiler or preprocessor would act
    /// on.
    /// </summary>
    protected void Comment(string paragraph)
    {
        string safe = string.Concat(
            paragraph
                .EnumerateRunes()
                .Select(letter =>
                    letter.Value is >= ' ' and <= '~' and not '\\'
                        ? letter.ToString()
                        : Message.Of($"<U+{letter.Value:X4}>")
                )
        );
        ReadOnlySpan<char> text = safe.Replace("??/", "?? /", StringComparison.Ordinal)
            .Replace("/*", "/ *", StringComparison.Ordinal)
            .TrimEnd();
        do
        {
            int cut =
                text.Length <= CommentWidth ? text.Length
                : text[..CommentWidth].LastIndexOf(' ') is > CommentWidth / 2 and var blank ? blank
                : CommentWidth;
            _text.Append($"{CommentMark} {text[..cut]}".TrimEnd()).Append('\n');
            text = text[cut..].TrimStart();
        } while (!text.IsEmpty);
    }

    [GeneratedRegex(@"\{(\w+)\}")]
    private static partial Regex Braced();
}
