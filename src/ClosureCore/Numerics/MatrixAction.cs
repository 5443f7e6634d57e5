namespace ClosureCore.Numerics;

/// <summary>Applies a square invariant matrix, given as its blocks, to chunks with one sample in each column.</summary>
internal sealed unsafe class MatrixAction(BlockForm form, double[][] blocks, int rowLength, Arena arena)
{
    private readonly RingTransform? _input = form.IsSpectral ? new(form.Columns, rowLength, arena) : null;
    private readonly RingTransform? _output = form.IsSpectral ? new(form.Rows, rowLength, arena) : null;

    public void Apply(MatrixView input, MatrixView output)
    {
        _input?.Forward(input);
        for (int block = 0; block < form.Count; block++)
        {
            fixed (double* matrix = blocks[block])
            {
                LinearAlgebra
                    .For(form.Height, form.Width)
                    .Multiply(
                        new MatrixView(matrix, form.Height, form.Width),
                        _input?[block] ?? input,
                        _output?[block] ?? output
                    );
            }
        }

        _output?.Inverse(output);
    }
}
