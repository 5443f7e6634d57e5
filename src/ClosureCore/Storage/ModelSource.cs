using ClosureCore.Closures;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Storage.Code;
using ClosureCore.Symbolic;
using ClosureCore.Systems;

namespace ClosureCore.Storage;

/// <summary>The language of an exported model.</summary>
public enum SourceLanguage
{
    /// <summary>C99, for files that end in .c.</summary>
    C,

    /// <summary>Free-form Fortran 2008, for files that end in .f90, .f95, .f03 or .f08.</summary>
    Fortran,

    /// <summary>Python 3, for files that end in .py.</summary>
    Python,

    /// <summary>The equation language, for files that end in .eqs. New-ReducedModel -Path reads them.</summary>
    Equations,

    /// <summary>Typeset equations, for files that end in .tex.</summary>
    Latex,
}

/// <summary>Writes a reduced model as one source file that needs no library, or as equations.</summary>
public static class ModelSource
{
    private const int LongestPrefix = 40;

    /// <summary>
    /// Writes the file. Code has the functions <c>tendency</c> and <c>closure</c> and, where the model needs them,
    /// <c>noise</c>, <c>ito_correction</c> and <c>start</c>.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="path">
    /// The file. Its name gives the prefix of C's functions and the name of Fortran's module.
    /// </param>
    /// <param name="language">The language; by default that of the file's extension.</param>
    /// <param name="overwrite">Whether to replace a file that exists.</param>
    /// <param name="monitor">Cancels the work.</param>
    public static void Save(
        ReducedModel model,
        string path,
        SourceLanguage? language = null,
        bool overwrite = false,
        WorkMonitor? monitor = null
    ) =>
        AtomicFile.WriteText(
            path,
            overwrite,
            Generate(
                model,
                language ?? LanguageOf(path),
                Path.GetFileNameWithoutExtension(path),
                monitor ?? new WorkMonitor()
            )
        );

    internal static SourceLanguage LanguageOf(string path) =>
        Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".C" => SourceLanguage.C,
            ".F90" or ".F95" or ".F03" or ".F08" => SourceLanguage.Fortran,
            ".PY" => SourceLanguage.Python,
            ".EQS" => SourceLanguage.Equations,
            ".TEX" => SourceLanguage.Latex,
            _ => throw Failure.Argument(
                "UnknownLanguage",
                $"The extension of '{path}' names no language. Use .c, .f90 (the Fortran is free-form), .py, .eqs or .tex, or give -Language."
            ),
        };

    internal static string Generate(ReducedModel model, SourceLanguage language, string name, WorkMonitor monitor)
    {
        Require.Defined(language, "Language");
        monitor.Begin($"Writing {model.Name} in {language}", 1);
        if (language is SourceLanguage.Equations or SourceLanguage.Latex)
        {
            string title =
                $"{model.Name}{(model.System is { } system ? $" model of {system.Name}" : "")}, written by ClosureModule {Product.Version}";
            return language == SourceLanguage.Latex
                ? new LatexFile(
                    Parser.Parse(model.Name, Rounding.Of(model, model.Equations, model.Equations, 6))
                ).Compose(title)
                : model.Equations;
        }

        string prefix = Identifier(name);
        var signature = new Signature(
            model.Expanded.SlowCount,
            model.Dynamics.Count,
            model.Dynamics.NoiseTimes,
            TakesTime(model),
            model.InputNames.Count
        );
        (SourceFile file, string usage) = language switch
        {
            SourceLanguage.C => (
                (SourceFile)new CFile(prefix, signature),
                $"{prefix}_tendency(x, f) and the other functions fill f, which must not overlap x. Link with -lm."
            ),
            SourceLanguage.Fortran => (
                new FortranFile($"{prefix}_model", signature),
                $"After 'use {prefix}_model', 'call tendency(x, f)' and the other subroutines fill f, which must not overlap x."
            ),
            _ => (
                new PythonFile(signature),
                "tendency(x) and the other functions take a sequence of numbers and return a list."
            ),
        };
        return file.Compose(SourceHeader.Of(model, usage, signature.TakesTime), [.. Routines(model, monitor)]);
    }

    private static Func<Expr, Expr> InputsAsArguments(ReducedModel model) =>
        InputWalks.Substitution(input =>
            Expr.Variable(Spaces.Parameter, model.InputNames.ToList().IndexOf(input.Input!))
        );

    private static bool TakesTime(ReducedModel model) =>
        model
            .Expanded.Tendency.Concat(model.Expanded.Noise.Terms)
            .Select(InputsAsArguments(model))
            .Any(term => term.Uses.HasFlag(Spaces.Time));

    private static IEnumerable<Routine> Routines(ReducedModel model, WorkMonitor monitor)
    {
        SystemEquations equations = model.Expanded;
        (Block[] state, Block noise) = (BlocksOf(equations), new Block("w", 0, equations.Noise.SourceCount));
        Func<Expr, Expr> inOneArray = ExprWalks.Substitution(Spaces.Fast, k =>
            Expr.Variable(Spaces.Slow, equations.SlowCount + k)
        );
        List<Loop> Plan(IEnumerable<Expr> outputs) =>
            new LoopPlan(
                [.. outputs.Select(InputsAsArguments(model)).Select(inOneArray)],
                state,
                noise,
                new Block("u", 0, model.InputNames.Count),
                monitor
            ).Loops;

        yield return new(
            "closure",
            "The closure term alone, which stands in for the fast variables.",
            Plan(model.Terms.Unresolved(model.System))
        );
        yield return Enumerable.Range(0, equations.SlowCount).All(i => model.Terms.Keeps(model.System, i))
            ? new(
                "tendency",
                "dx/dt without noise: the part of the slow equations that needs no fast variable, plus the closure term.",
                Plan(model.Terms.Kept(model.System)),
                StartsFrom: "closure"
            )
            : new("tendency", "dx/dt without noise.", Plan(equations.Tendency));
        if (noise.Length > 0)
        {
            yield return new(
                "noise",
                "The random part of dx/dt, for the values w of the noise sources.",
                Plan(equations.Noise.Terms),
                TakesNoise: true
            );
        }

        if (equations.Noise.NeedsItoCorrection)
        {
            yield return new(
                "ito_correction",
                "What the tendency gains when the noise is stepped in Stratonovich's sense, as a Runge-Kutta scheme does.",
                Plan(equations.Noise.ItoCorrection(equations.SlowCount))
            );
        }

        if (state.Length > equations.SlowCount)
        {
            yield return new(
                "start",
                "The state x, with its hidden variables replaced by their starting values.",
                Plan(
                    equations.Start.Select((start, i) => i < equations.SlowCount ? equations.VariableAt(i) : start ?? 0)
                )
            );
        }
    }

    private static string Identifier(string name)
    {
        string letters = string.Concat(
                name.Take(LongestPrefix).Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_')
            )
            .Trim('_');
        return letters is [] ? "reduced"
            : char.IsAsciiLetter(letters[0]) ? letters
            : "reduced_" + letters;
    }

    /// <summary>Each array is a ring of its own, and scalars declared side by side count as one array.</summary>
    private static Block[] BlocksOf(SystemEquations equations)
    {
        VariableArray[] arrays = equations.Arrays;
        int[] starts =
        [
            .. arrays
                .Where((array, i) => i == 0 || array.Count > 1 || arrays[i - 1].Count > 1)
                .Select(array => array.First),
            equations.Names.Length,
        ];
        return
        [
            .. starts
                .Zip(starts.Skip(1), (first, end) => Enumerable.Repeat(new Block("x", first, end - first), end - first))
                .SelectMany(blocks => blocks),
        ];
    }
}
