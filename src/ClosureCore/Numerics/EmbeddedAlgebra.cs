using MathNet.Numerics.Providers.LinearAlgebra;

namespace ClosureCore.Numerics;

/// <summary>The default that needs nothing installed: MathNet's managed eigensolver and our own products.</summary>
internal sealed class EmbeddedAlgebra() : MathNetAlgebra(Title, ManagedLinearAlgebraProvider.Instance)
{
    public const string Title = "Embedded";

    private readonly Operation _addOuter = Lanes.Width switch
    {
        8 => SimdProducts<Lanes512>.AddOuter,
        4 => SimdProducts<Lanes256>.AddOuter,
        _ => SimdProducts<Lanes128>.AddOuter,
    };

    private readonly Operation _multiply = Lanes.Width switch
    {
        8 => SimdProducts<Lanes512>.Multiply,
        4 => SimdProducts<Lanes256>.Multiply,
        _ => SimdProducts<Lanes128>.Multiply,
    };

    private delegate void Operation(MatrixView a, MatrixView b, MatrixView result);

    public override void AddOuter(MatrixView a, MatrixView b, MatrixView sum) => _addOuter(a, b, sum);

    public override void AddSquare(MatrixView a, MatrixView sum)
    {
        // A band of whole tiles at every vector width.
        const int Band = 12;
        for (int first = 0; first < a.Rows; first += Band)
        {
            MatrixView band = a.Slice(first, Math.Min(Band, a.Rows - first));
            _addOuter(band, a.Slice(0, first + band.Rows), sum.Slice(first, band.Rows));
        }
    }

    public override void Multiply(MatrixView a, MatrixView b, MatrixView product) => _multiply(a, b, product);
}
