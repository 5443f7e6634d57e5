namespace ClosureCore.Numerics;

/// <summary>The eigendecomposition of a symmetric invariant matrix, from which its roots and inverses follow.</summary>
internal sealed unsafe class Spectrum
{
    private readonly BlockForm _form;
    private readonly (double[] Values, double[] Vectors)[] _blocks;

    public Spectrum(InvariantMatrix matrix)
    {
        _form = BlockForm.For(matrix.Rows, matrix.Columns);
        _blocks = Array.ConvertAll(_form.Split(matrix), block => LinearAlgebra.Current.Eigen(block, _form.Height));
        Largest = _blocks.Max(block => block.Values.Max());
    }

    public double Largest { get; }

    /// <summary>
    /// How many eigenvalues exceed the threshold. A spectral block holds each of its eigenvalues twice.
    /// </summary>
    public int CountAbove(double threshold) =>
        _blocks.Sum(block => block.Values.Count(value => value > threshold)) / (_form.IsSpectral ? 2 : 1);

    /// <summary>The symmetric square root; eigenvalues that noise made negative count as zero.</summary>
    public InvariantMatrix Root() => Map(value => Math.Sqrt(Math.Max(0, value)));

    /// <summary>The matrix with the same eigenvectors and mapped eigenvalues.</summary>
    public InvariantMatrix Map(Func<double, double> function) => _form.Join(Array.ConvertAll(_blocks, block =>
            {
                int size = _form.Height;
                double[] mapped = Array.ConvertAll(block.Values, value => function(value)),
                    scaled = new double[size * size],
                    result = new double[size * size];
                for (int i = 0; i < scaled.Length; i++)
                {
                    scaled[i] = block.Vectors[(i % size * size) + (i / size)] * mapped[i % size];
                }

                fixed (
                    double* left = scaled,
                        right = block.Vectors,
                        product = result
                )
                {
                    LinearAlgebra.Current.Multiply(
                        new MatrixView(left, size, size),
                        new MatrixView(right, size, size),
                        new MatrixView(product, size, size)
                    );
                }

                return result;
            }));
}
