using System.Text.RegularExpressions;
using ClosureCore.Equations;
using ClosureCore.Equations.Writing;
using ClosureCore.Foundation;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Closures;

/// <summary>A reduced model as equation text.</summary>
/// <param name="Whole">The whole model, which runs alone.</param>
/// <param name="Closure">The part that the closure adds, which runs beside the system.</param>
internal sealed partial record ModelText(string Whole, string Closure)
{
    // What a list view can show without scrolling.
    private const int MostShownLines = 24;
    private const int RoundedWidth = 60;

    /// <summary>The same part for a system with other parameters. It always reads those that the closure follows by name.</summary>
    public string Portable { get; private init; } = Closure;

    /// <summary>The text of the model's <see cref="ClosureFormula"/>, and the line that names its range. A written model has none.</summary>
    private Func<(ModelText Text, string? Range)>? WithinData { get; init; }

    /// <summary>The start of a long closure term, for a view or a page. It says that it is cut, and cannot be run.</summary>
    public static string Opening(string term) =>
        term.Split('\n', MostShownLines + 1) is { Length: > MostShownLines } lines
            ? string.Join('\n', [.. lines[..^1], "... (see ClosureTerm)"])
            : term;

    /// <summary>The closure within its data, with four digits, or as many as it needs.</summary>
    public string Rounded(ReducedModel model)
    {
        (ModelText plain, string? range) = WithinData?.Invoke() ?? (this, null);
        string text = Rounding.Of(model, plain.Whole, plain.Closure, 4).ReplaceLineEndings("\n");

        // Shorter numbers need fewer lines. Text with comments is the user's, and keeps its layout.
        string[] lines = text.Contains('#', StringComparison.Ordinal)
            ? text.Split('\n')
            :
            [
                .. Continuation()
                    .Replace(text, " ")
                    .Split('\n')
                    .SelectMany(line => Notation.Lines(line, RoundedWidth).Split('\n')),
            ];
        return string.Join('\n', range is null ? lines : [.. lines, range]);
    }

    /// <summary>
    /// The most readable text that is read back as the model. The system's own wording comes first, then its terms
    /// multiplied out, and last one equation for each variable, which assumes nothing.
    /// </summary>
    public static ModelText Of(ReducedModel model)
    {
        // A text that calls a driven input a parameter is no longer the model.
        if (
            model is { System: null, Settings.Equations: { } own }
            && !model.InputNames.Any(Parser.Parse("", own).Parameters.ContainsKey)
        )
        {
            return new ModelText(own, own);
        }

        bool hasOwnWords = Parser.Parse("", model.System?.Equations ?? "").IsQuotable;
        foreach (Style style in (Style[])(hasOwnWords ? [Style.OwnWords, Style.Indexed] : [Style.Indexed]))
        {
            try
            {
                ModelText text = new Composer(model, style).Compose();
                if (
                    Agreement.Holds(
                        model,
                        ReducedEquations.Read(model.Name, text.Whole, null, new WorkMonitor()).Written
                    )
                )
                {
                    return text;
                }
            }
            catch (ClosureException)
            {
                // The two texts use one name for two things, or together pass a limit of the language.
            }
        }

        return new Composer(model, Style.Plain).Compose();
    }

    /// <summary>
    /// A line that fixes the sizes of the slow arrays, if there are any. A fitted term holds for those sizes alone.
    /// </summary>
    public static string SlowDeclaration(ReducedModel model)
    {
        Document system = Parser.Parse("", model.System?.Equations ?? "");
        string[] arrays =
        [
            .. from array in model.Expanded.SlowArrays
            where array.Sizes is not []
            select IndexedWriter.Declared(array)
                + (system.Variables.GetValueOrDefault(array.Name) is { IsRing: true } ? " ring" : ""),
        ];
        return arrays is [] ? "" : $"slow {string.Join(", ", arrays)}\n";
    }

    [GeneratedRegex(@"\n +(?=[+-] )")]
    private static partial Regex Continuation();

    private enum Style
    {
        OwnWords,
        Indexed,
        Plain,
    }

    private sealed class Composer
    {
        private readonly ReducedModel _model;
        private readonly Style _style;
        private readonly Document _system;
        private readonly string? _written;
        private readonly FreshNames _names;
        private readonly string[] _indices;
        private readonly bool _isFormula;
        private string? _range;

        public Composer(ReducedModel model, Style style, bool isFormula = false)
        {
            (_model, _style, _isFormula) = (model, style, isFormula);
            string system = model.System?.Equations ?? "";
            _system = Parser.Parse("", system);

            // A parameter must not stay in one part of the text while it is multiplied out in the other.
            _written = style == Style.OwnWords ? model.Settings.Equations : null;
            string[] declared =
            [
                .. _system.Names,
                .. model.Expanded.Arrays.Select(array => array.Name),
                .. model.InputNames,
            ];
            var indices = new FreshNames([.. declared, .. Parser.Parse("", _written ?? "").Names]);
            _indices = [indices.Take("i", "n"), indices.Take("j", "k", "m")];
            _names = new FreshNames([
                .. declared,
                .. _indices,
                .. Lexer.NamesIn(system),
                .. Lexer.NamesIn(_written ?? ""),
            ]);
        }

        private ClosureTerms Terms => _model.Terms;

        private SystemEquations Equations => _model.Expanded;

        public ModelText Compose()
        {
            // The closure's names are chosen first, so that they are the plain ones.
            string closure = _written?.Trim() ?? Lines(Closure(followsParameters: _style == Style.OwnWords));
            string resolved = Lines(Resolved());
            string starts =
                _written is not null && Terms.Start.Take(Equations.SlowCount).Any(start => start is not null)
                    ? ""
                    : Lines(Writer(Equations).Starts(SlowStarts()));
            string header = Lines(Header(Parser.Parse("", $"{resolved}\n{closure}")));
            string title = _model.System is { } system ? $"{_model.Name} model of {system.Name}" : _model.Name;
            string[] blocks =
            [
                $"{Notation.Comment(title)}\n{header}".TrimEnd(),
                resolved == "" ? "" : $"# The resolved part\n{resolved}",
                $"{(_written is null ? Notation.Comment($"The closure: {_model.Summary}") + "\n" : "")}{closure}",
                starts,
                Lines(
                    Listed(
                        "observe",
                        Terms.Estimates.Errors.Select(one => $"{one.Variable} error {Notation.Number(one.Value)}")
                    )
                ),
            ];
            return new ModelText(string.Join("\n\n", blocks.Where(block => block != "")) + "\n", closure)
            {
                Portable =
                    _written is null && _style != Style.OwnWords && Terms.Weighted is { Conditions: not [] }
                        ? Lines(new Composer(_model, _style).Closure(followsParameters: true))
                        : closure,
                WithinData = _model.Settings.Equations is null ? ComposeFormula : null,
            };
        }

        private (ModelText Text, string? Range) ComposeFormula()
        {
            var composer = new Composer(_model, _style, isFormula: true);
            return (composer.Compose(), composer._range);
        }

        private static string Lines(IEnumerable<string> statements) =>
            string.Join('\n', statements.Select(statement => Notation.Lines(statement)));

        private static IEnumerable<string> Listed(string keyword, IEnumerable<string> entries) =>
            entries.Any() ? [$"{keyword} {string.Join(", ", entries)}"] : [];

        private IndexedWriter Writer(SystemEquations part) =>
            new(part, _style == Style.Plain ? Symmetry.None(part) : _model.Symmetry, _names, _indices);

        private IEnumerable<string> Closure(bool followsParameters)
        {
            string[] names = followsParameters ? [.. (Terms.Weighted?.Conditions ?? []).Select(one => one.Name)] : [];
            ClosureTerms terms = names is []
                ? Terms
                : Terms.Weighted!.At(name => Expr.Variable(Spaces.Parameter, Array.IndexOf(names, name))).Into(Terms);
            if (_isFormula)
            {
                var formula = new ClosureFormula(_model, terms);
                (terms, _range) = (formula.Terms, formula.Range(names));
            }

            IndexedWriter writer = Writer(
                Equations with
                {
                    Tendency = terms.Drift,
                    Noise = terms.Noise ?? Diffusion.None(terms.Drift.Length),
                    ParameterNames = names,
                }
            );
            return
            [
                .. Listed("hidden", Terms.Hidden.Select(IndexedWriter.Declared)),
                .. writer.Statements(place => Terms.Keeps(_model.System, place) ? "+=" : "="),
                .. writer.Starts([
                    .. Equations.Start.Select((start, place) => place < Equations.SlowCount ? null : start),
                ]),
            ];
        }

        private IEnumerable<string> Resolved()
        {
            bool Keeps(int place) => Terms.Keeps(_model.System, place);
            return _style == Style.OwnWords
                ? new ResolvedWriter(_system).Statements(name =>
                    Keeps(Equations.Arrays.First(array => array.Name == name).First)
                )
                : Writer(
                        Equations with
                        {
                            Tendency = Terms.Kept(_model.System),
                            Noise = Terms.KeptNoise(_model.System),
                        }
                    )
                    .Statements(place => Keeps(place) ? "=" : null);
        }

        /// <summary>Declares what the other statements use and do not declare themselves.</summary>
        private IEnumerable<string> Header(Document body)
        {
            string Declared(VariableArray array) =>
                _system.Variables.GetValueOrDefault(array.Name) is not { } own || _style == Style.Plain
                    ? IndexedWriter.Declared(array)
                : _style == Style.OwnWords ? new ResolvedWriter(_system).Declared(own)
                : IndexedWriter.Declared(array) + (own.IsRing ? " ring" : "");
            string[] slow = [.. Equations.SlowArrays.Where(array => body.Find(array.Name) is null).Select(Declared)];
            HashSet<string> used =
            [
                .. Lexer.NamesIn($"{string.Join(';', slow)};{body.Source.Text}").Except(body.Names),
            ];
            IEnumerable<string> parameters =
                from parameter in _model.System?.FixedParameters ?? new Dictionary<string, double>()
                where used.Contains(parameter.Key) && !(Equations.DependsOnTime && parameter.Key == Equations.TimeName)
                select $"{parameter.Key} = {Notation.Number(parameter.Value)}";
            bool timed = used.Contains(Equations.TimeName) && (Equations.DependsOnTime || _system.Time is not null);
            return
            [
                .. Listed("parameter", parameters),
                .. Listed(
                    "input",
                    _model
                        .InputNames.Union(_model.Forcing?.Series.Keys ?? [])
                        .Union(_system.Declared(Role.Input).Select(input => input.Target.Name))
                        .Where(used.Contains)
                ),
                .. Listed("time", timed ? [Equations.TimeName] : []),
                .. Listed("slow", slow),
            ];
        }

        /// <summary>
        /// A state on the attractor if one is known, evened out over the ring so that it takes one line.
        /// </summary>
        private Expr?[] SlowStarts()
        {
            double[]? known = _model.KnownStates is [var state, ..] ? _model.Symmetry.Slow.Average(state) : null;
            return
            [
                .. Equations.Start.Select(
                    (start, place) =>
                        place >= Equations.SlowCount ? null
                        : known is null ? (start is { IsConstant: true } ? start : null)
                        : Numerics.Round.ToDigits(4, known[place])
                ),
            ];
        }
    }
}
