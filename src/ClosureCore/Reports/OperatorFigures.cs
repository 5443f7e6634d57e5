using ClosureAdapters.Drawing;
using ClosureCore.Numerics;
using ClosureCore.Response;

namespace ClosureCore.Reports;

/// <summary>Pictures of response operators.</summary>
internal static class OperatorFigures
{
    // Of a larger operator only the leading corner is drawn; on a ring the rest repeats it.
    private const int MostCells = 1000;
    private const int MostNamed = 12;

    public static Figure HeatMaps(ResponseOperator response)
    {
        OperatorLayout layout = response.Layout;
        InvariantMatrix all = response.Estimate.Value;
        Panel[] panels =
        [
            .. from rows in new[]
            {
                (Title: "mean", First: 0, response.Names),
                (
                    Title: layout.Form == OperatorForm.Full ? "covariance" : "variance",
                    First: layout.Fast.Count,
                    Names: response.VarianceNames
                ),
            }
            from columns in new[]
            {
                (Title: "Forcing", First: 0, Names: response.ForcingNames),
                (Title: "Multiplier", First: layout.Forcings.Count, Names: response.MultiplierNames),
            }
            where rows.Names.Count > 0 && columns.Names.Count > 0
            select new HeatMapPanel(
                $"{columns.Title} to {rows.Title}",
                Corner(all, rows.First, rows.Names.Count, columns.First, columns.Names.Count),
                Axis("Perturbation", columns.Names),
                Axis("Response", rows.Names)
            )
            {
                ColorLabel = "Response per unit",
                Diverging = true,
                RowsDownward = true,
            },
        ];
        return panels.Length > 0
            ? new Figure(
                $"{response.Settings.Method} response of {(response.System is { } system ? Captions.Of(system) : response.Name)}",
                2,
                panels
            )
            : throw Foundation.Failure.Argument(
                "NothingToWrite",
                $"The slow variables do not drive the fast ones, so the projected operators are empty. Use -Form Diagonal."
            );
    }

    private static CellAxis Axis(string label, IReadOnlyList<string> names) =>
        names.Count <= MostNamed
            ? new CellAxis(label, names)
            : new CellAxis(label, 1, Math.Min(MostCells, names.Count));

    private static double[,] Corner(InvariantMatrix matrix, int firstRow, int rows, int firstColumn, int columns) =>
        Cells.Of(Math.Min(MostCells, rows), Math.Min(MostCells, columns), (row, column) =>
            matrix[firstRow + row, firstColumn + column]
        );
}
