namespace ClosureCore.Numerics;

/// <summary>Accumulates <c>Σ a bᵀ</c> over chunks of samples, averaged over the symmetry.</summary>
internal sealed unsafe class ProductSum(BlockForm form, int rowLength, Arena arena)
{
    private readonly double[][] _blocks =
    [
        .. Enumerable.Range(0, form.Count).Select(_ => new double[form.Height * form.Width]),
    ];
    private readonly RingTransform? _left = form.IsSpectral ? new(form.Rows, rowLength, arena) : null;
    private RingTransform? _right;

    /// <summary>Adds a chunk with one sample in each column.</summary>
    public void Add(MatrixView a, MatrixView b)
    {
        _left?.Forward(a);
        RingTransform? right =
            _left is null || a.Values == b.Values
                ? _left
                : _right ??= new RingTransform(form.Columns, rowLength, arena);
        if (right != _left)
        {
            right!.Forward(b);
        }

        for (int block = 0; block < form.Count; block++)
        {
            fixed (double* sum = _blocks[block])
            {
                LinearAlgebra
                    .For(form.Height, form.Width)
                    .AddOuter(_left?[block] ?? a, right?[block] ?? b, new MatrixView(sum, form.Height, form.Width));
            }
        }
    }

    /// <summary>The sum so far, times a scale. The sum then starts again.</summary>
    public InvariantMatrix Take(double scale)
    {
        InvariantMatrix sum = form.Join(_blocks, form.IsSpectral ? 2 * scale / form.Count : scale);
        Array.ForEach(_blocks, Array.Clear);
        return sum;
    }
}
