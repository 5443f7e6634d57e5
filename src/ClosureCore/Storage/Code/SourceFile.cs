using System.Globalization;
using System.Text;
using ClosureCore.Foundation;

namespace ClosureCore.Storage.Code;

/// <summary>One function of the generated file, which fills <c>f</c> from <c>x</c> and perhaps <c>w</c>.</summary>
/// <param name="Name">Its name, without the prefix that C needs.</param>
/// <param name="Purpose">The comment above it.</param>
/// <param name="Loops">Its work.</param>
/// <param name="TakesNoise">Whether it has the argument <c>w</c>.</param>
/// <param name="StartsFrom">The function whose result its own is added to, if any.</param>
internal sealed record Routine(
    string Name,
    string Purpose,
    List<Loop> Loops,
    bool TakesNoise = false,
    string? StartsFrom = null
)
{
    public IEnumerable<Block> Locals => Loops.Select(loop => loop.Local).OfType<Block>();
}

/// <summary>The sizes of what the functions of a generated file take.</summary>
/// <param name="SlowCount">The number of slow variables.</param>
/// <param name="Count">The length of a state: the slow variables, then the hidden ones.</param>
/// <param name="NoiseTimes">The correlation time of each noise source.</param>
/// <param name="TakesTime">Whether every function has the time <c>t</c> as its first argument.</param>
/// <param name="InputCount">The length of the argument <c>u</c>, which comes before the state unless it is empty.</param>
internal sealed record Signature(int SlowCount, int Count, double[] NoiseTimes, bool TakesTime, int InputCount = 0);

/// <summary>
/// A source file being written. Each language supplies its syntax; tables and helpers are written only if they are
/// used.
/// </summary>
internal abstract class SourceFile(Signature signature)
{
    // Fortran allows 132 characters in a line.
    private const int Width = 110,
        CommentWidth = 128;
    private readonly OrderedDictionary<(double[] Values, bool Whole), string> _tables = new(
        EqualityComparer<(double[] Values, bool Whole)>.Create(
            (a, b) => a.Whole == b.Whole && a.Values.SequenceEqual(b.Values),
            table => table.Values.Aggregate(0, HashCode.Combine)
        )
    );

    private readonly List<string> _helpers = [];
    private readonly StringBuilder _text = new();
    private int _depth;

    protected int SlowCount => signature.SlowCount;

    protected int Count => signature.Count;

    protected double[] NoiseTimes => signature.NoiseTimes;

    protected bool TakesTime => signature.TakesTime;

    protected int InputCount => signature.InputCount;

    /// <summary>The arguments that say where to evaluate.</summary>
    protected string Point => $"{(TakesTime ? "t, " : "")}{(InputCount > 0 ? "u, " : "")}x";

    protected bool IsAllWhite => Array.TrueForAll(NoiseTimes, time => time == 0);

    protected abstract string CommentMark { get; }

    /// <summary>
    /// How a function is called, where that is not by its own name, and its definition if it needs one.
    /// </summary>
    protected abstract (string Name, string? Definition) Spell(string function);

    /// <summary>The whole file.</summary>
    /// <param name="header">The opening comment, a paragraph to an item. It may hold any text.</param>
    /// <param name="routines">The functions, each after those that it calls.</param>
    public string Compose(IEnumerable<string> header, Routine[] routines)
    {
        foreach (Routine routine in routines)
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
        Declare(routines, [.. _tables.Select(table => (table.Value, table.Key.Values, table.Key.Whole))]);
        _helpers.ForEach(helper => _text.Append('\n').Append(helper.ReplaceLineEndings("\n")).Append('\n'));
        _text.Append(definitions);
        Finish();
        return _text.ToString();
    }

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

    protected abstract (string Open, string? Close) LoopLines(string counter, int turns);

    /// <summary>Writes what comes before the helpers and the routines.</summary>
    protected abstract void Declare(Routine[] routines, (string Name, double[] Values, bool Whole)[] tables);

    protected abstract void Define(Routine routine);

    /// <summary>What ends a line whose statement goes on.</summary>
    protected abstract string Continuation(bool inBrackets);

    protected virtual void Finish() { }

    /// <summary>
    /// Writes a routine's loops, then adds <c>g</c>, in which the caller puts the result that it starts from.
    /// </summary>
    protected void Body(Routine routine, Action start)
    {
        routine.Loops.ForEach(loop => new LoopWriter(loop, this).Write());
        if (routine.StartsFrom is not null)
        {
            start();
            string index = Count == 1 ? "0" : "i";
            Repeat("i", Count, () => Assign(Element("f", index), $"{Element("f", index)} + {Element("g", index)}"));
        }
    }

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
}
