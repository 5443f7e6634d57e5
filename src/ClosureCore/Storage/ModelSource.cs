using ClosureCore.Closures;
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
}

/// <summary>Writes a reduced model as one source file that needs no library.</summary>
public static class ModelSource
{
    private const int LongestPrefix = 40;

    /// <summary>
    /// Writes the functions <c>tendency</c>, <c>closure</c> and, for a model that has any, <c>noise</c>.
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
            _ => throw Failure.Argument(
                "UnknownLanguage",
                $"The extension of '{path}' names no language. Use .c, .f90 (the Fortran is free-form) or .py, or give -Language."
            ),
        };

    internal static string Generate(ReducedModel model, SourceLanguage language, string name, WorkMonitor monitor)
    {
        Require.Defined(language, "Language");
        monitor.Begin($"Writing {model.Name} in {language}", 1);
        (int count, double[] times, string prefix) = (
            model.System.SlowCount,
            model.Dynamics.NoiseTimes,
            Identifier(name)
        );
        Block[] state = BlocksOf(model.System);
        List<Loop> Plan(Expr[] outputs) => new LoopPlan(outputs, state, new Block("w", 0, times.Length), monitor).Loops;
        Routine[] routines =
        [
            new("closure", "The closure term alone, which stands in for the fast variables.", Plan(model.Terms.Drift)),
            new(
                "tendency",
                "dx/dt without noise: the part of the slow equations that needs no fast variable, plus the closure term.",
                Plan(model.System.Coupling.Resolved),
                StartsFrom: "closure"
            ),
            .. times is []
                ? []
                : (Routine[])
                    [
                        new(
                            "noise",
                            "The random part of dx/dt, for the values w of the noise sources.",
                            Plan(NoiseOf(model)),
                            TakesNoise: true
                        ),
                    ],
        ];
        (SourceFile file, string usage) = language switch
        {
            SourceLanguage.C => (
                (SourceFile)new CFile(prefix, count, times),
                $"{prefix}_tendency(x, f) and the other functions fill f, which must not overlap x. Link with -lm."
            ),
            SourceLanguage.Fortran => (
                new FortranFile($"{prefix}_model", count, times),
                $"After 'use {prefix}_model', 'call tendency(x, f)' and the other subroutines fill f, which must not overlap x."
            ),
            _ => (
                new PythonFile(count, times),
                "tendency(x) and the other functions take a sequence of numbers and return a list."
            ),
        };
        return file.Compose(SourceHeader.Of(model, usage), routines);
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
    private static Block[] BlocksOf(TwoScaleSystem system)
    {
        VariableArray[] arrays = [.. system.Expanded.Arrays.Where(array => array.First < system.SlowCount)];
        int[] starts =
        [
            .. arrays
                .Where((array, i) => i == 0 || array.Count > 1 || arrays[i - 1].Count > 1)
                .Select(array => array.First),
            system.SlowCount,
        ];
        return
        [
            .. starts
                .Zip(starts.Skip(1), (first, end) => Enumerable.Repeat(new Block("x", first, end - first), end - first))
                .SelectMany(blocks => blocks),
        ];
    }

    /// <summary>The sources are those of the model's dynamics: the system's own, then the closure's.</summary>
    private static Expr[] NoiseOf(ReducedModel model)
    {
        int ownSources = model.Dynamics.NoiseTimes.Length - model.Terms.NoiseTimes.Length;
        Func<Expr, Expr> renumber = ExprWalks.Substitution(Spaces.Input, source =>
            Expr.Variable(Spaces.Input, ownSources + source)
        );
        return TwoScaleSystem.AddNoise(
            model.Terms.Noise is []
                ? Enumerable.Repeat<Expr>(0, model.System.SlowCount)
                : model.Terms.Noise.Select(renumber),
            model.System.Expanded.Noise
        );
    }
}
