using ClosureCore.Foundation;
using ClosureCore.Numerics.Mkl;

namespace ClosureCore.Numerics;

/// <summary>The dense operations that the method needs, from whichever library the machine has.</summary>
internal abstract unsafe class LinearAlgebra
{
    public const string Variable = "CLOSURE_LINEAR_ALGEBRA";

    private const int LeastLibraryEntries = 32 * 32;

    private static readonly EmbeddedAlgebra Small = new();
    private static Choice? _chosen;
    private static object? _gate;

    public static LinearAlgebra Current => Chosen.Backend;

    /// <summary>
    /// The library for a product with a result, or a left factor, of this shape. Below it, a library spends longer
    /// packing than multiplying.
    /// </summary>
    public static LinearAlgebra For(int rows, int columns) =>
        rows * (long)columns >= LeastLibraryEntries ? Current : Small;

    /// <summary>Why <see cref="Current"/> was chosen.</summary>
    public static string Reason => Chosen.Reason;

    public abstract string Name { get; }

    /// <summary>Which file it is and how it was started, where that can differ.</summary>
    public string? Detail { get; init; }

    /// <summary>
    /// One thread chooses, because a library is set up before it computes. A failure is not remembered.
    /// </summary>
    private static Choice Chosen => LazyInitializer.EnsureInitialized(ref _chosen, ref _gate, ChooseForProcess);

    /// <summary>
    /// Chooses now if MathNet would otherwise take MKL by itself. Call it before work that may use MathNet.
    /// </summary>
    public static void Settle()
    {
        if (MathNetProviders.CouldTakeMkl)
        {
            _ = Chosen;
        }
    }

    /// <summary>Takes the first library that loads and passes the self-test, or only the forced one.</summary>
    public static Choice Choose(string? forced)
    {
        (string Name, Func<List<string>, LinearAlgebra?> Load)[] candidates =
        [
            (MathNetProviders.MklTitle, _ => MathNetProviders.LoadMkl()),
            (OneMkl.Title, OneMkl.Load),
            (OpenBlas.Title, OpenBlas.Load),
            (EmbeddedAlgebra.Title, _ => new EmbeddedAlgebra()),
        ];
        forced = forced?.Trim();
        bool automatic = string.IsNullOrEmpty(forced) || forced.Equals("Auto", StringComparison.OrdinalIgnoreCase);
        var passedOver = new List<string>();
        foreach (
            (string name, Func<List<string>, LinearAlgebra?> load) in candidates.Where(c =>
                automatic || c.Name.Equals(forced, StringComparison.OrdinalIgnoreCase)
            )
        )
        {
            var notes = new List<string>();
            LinearAlgebra? backend = load(notes);
            notes.AddRange(backend?.Detail is { } detail ? [detail] : []);
            string remarks = notes is [] ? "" : $" ({string.Join("; ", notes.Distinct())})";
            if (backend is EmbeddedAlgebra || backend?.PassesSelfTest() == true)
            {
                string reason = automatic ? $"{name} is the first that works" : $"{Variable} is {name}";
                return new Choice(backend, string.Join("; ", passedOver.Append(reason + remarks)));
            }

            passedOver.Add(
                (backend is null ? $"no usable {name} was found" : $"{name} failed its self-test") + remarks
            );
            if (backend is not null && automatic)
            {
                Notices.Post($"{passedOver[^1]}, and is not used. Get-ClosureRuntime says which library is.");
            }
        }

        string cause = passedOver.FirstOrDefault()
            ?? $"the choices are Auto, {string.Join(", ", candidates.Select(c => c.Name))}";
        throw Failure.Unavailable(
            "LinearAlgebraUnavailable",
            $"{Variable} is '{forced}', but {cause}. Change the variable, or unset it to choose automatically."
        );
    }

    /// <summary><c>sum += a bᵀ</c>.</summary>
    public abstract void AddOuter(MatrixView a, MatrixView b, MatrixView sum);

    /// <summary><c>sum += a aᵀ</c> on and below the diagonal, which is half the work. What is above it is undefined.</summary>
    public virtual void AddSquare(MatrixView a, MatrixView sum) => AddOuter(a, a, sum);

    /// <summary><c>product = a b</c>.</summary>
    public abstract void Multiply(MatrixView a, MatrixView b, MatrixView product);

    /// <summary>The eigenvalues of a symmetric matrix, and its eigenvectors as the rows of a packed matrix.</summary>
    public abstract (double[] Values, double[] Vectors) Eigen(double[] matrix, int size);

    /// <summary>
    /// Checks all operations against plain loops, at a size that reaches a library's blocked kernels.
    /// </summary>
    public bool PassesSelfTest()
    {
        const int Size = 37,
            Length = 131;
        using var arena = new Arena();
        MatrixView data = MatrixView.Padded(arena, Size, Length),
            gram = new(arena.Take(Size * Size), Size, Size),
            lower = MatrixView.Padded(arena, Size, Size),
            turned = MatrixView.Padded(arena, Size, Size);
        var random = RandomStream.For(0, "self-test");
        for (int i = 0; i < Size * Length; i++)
        {
            data[i / Length][i % Length] = random.NextNormal();
        }

        AddOuter(data, data, gram);
        AddSquare(data, lower);
        (double[] values, double[] vectors) = Eigen(gram.ToArray(), Size);
        fixed (double* rows = vectors)
        {
            Multiply(new MatrixView(rows, Size, Size), gram, turned);
        }

        return Enumerable
            .Range(0, Size * Size)
            .All(entry =>
            {
                (int i, int j) = Math.DivRem(entry, Size);
                double product = Enumerable.Range(0, Length).Sum(k => data[i][k] * data[j][k]);
                double rebuilt = Enumerable
                    .Range(0, Size)
                    .Sum(k => values[k] * vectors[(k * Size) + i] * vectors[(k * Size) + j]);
                return Math.Abs(gram[i][j] - product)
                        + Math.Abs(lower[Math.Max(i, j)][Math.Min(i, j)] - product)
                        + Math.Abs(rebuilt - product)
                        + Math.Abs(turned[i][j] - (values[i] * vectors[entry]))
                    < 1e-9;
            });
    }

    private static Choice ChooseForProcess()
    {
        try
        {
            Choice choice = Choose(Environment.GetEnvironmentVariable(Variable));
            MathNetProviders.Follow(choice.Backend);
            return choice;
        }
        catch (NotSupportedException error)
            when (Environment.GetEnvironmentVariable(MathNetProviders.Variable) is { } name)
        {
            throw Failure.Unavailable(
                "LinearAlgebraUnavailable",
                $"{MathNetProviders.Variable} is '{name}', but MathNet cannot load that provider. Unset the variable, and choose with {Variable}.",
                error
            );
        }
    }

    /// <summary>A library, and why it was taken.</summary>
    internal sealed record Choice(LinearAlgebra Backend, string Reason);
}
