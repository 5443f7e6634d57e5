using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.Binary;

namespace ClosureCore.Import.Arrays;

/// <summary>
/// The matrices in a MAT-file of level 4, which MATLAB's -v4 and many instruments write. It has no signature: each matrix
/// follows five integers and its name (MathWorks, MAT-File Format).
/// </summary>
internal static class MatLevel4
{
    private const int HeaderBytes = 20,
        LongestName = 256,
        MostArrays = 100_000,
        Numeric = 0,
        Sparse = 2;

    private static readonly (ElementKind Kind, int Size)[] Types =
    [
        (ElementKind.Float, 8),
        (ElementKind.Float, 4),
        (ElementKind.Signed, 4),
        (ElementKind.Signed, 2),
        (ElementKind.Unsigned, 2),
        (ElementKind.Unsigned, 1),
    ];

    /// <summary>Null if the file does not start as such a file does.</summary>
    public static IReadOnlyList<StoredArray>? TryArrays(InputFile file, ImportContext context)
    {
        if (MatrixAt(file, 0) is null)
        {
            return null;
        }

        List<StoredArray> arrays = [];
        for (long at = 0, count = 1; at < file.Length; count++)
        {
            context.Monitor.Advance(0);
            if (count > MostArrays)
            {
                throw Failure.Limit(
                    "TooManyObjects",
                    $"'{file.Path}' has more than {MostArrays} arrays. Save the arrays you need to a new file."
                );
            }

            Matrix matrix = MatrixAt(file, at)
                ?? throw context.Refuse("DamagedFile", $"The file is damaged: a matrix has no header. Save it again.");
            at = matrix.Start;
            foreach (string name in matrix.Parts)
            {
                double end = at + Box.SizeOf([matrix.Rows, matrix.Columns], matrix.Type.Size);
                var layout = new StridedLayout(matrix.Type, at, [matrix.Type.Size, matrix.Type.Size * matrix.Rows]);
                at = end <= file.Length ? (long)end : throw file.Truncated(end);
                if (matrix.Class == Sparse)
                {
                    SparseMatrices.Warn(name, context);
                }
                else if (matrix is { Class: Numeric, Rows: > 0, Columns: > 0 })
                {
                    ArrayAxis[] axes = [new("", matrix.Rows), new("", matrix.Columns)];
                    arrays.Add(MatFile.Squeezed(new StoredArray(name, axes, matrix.Type, StoredArray.InPlace(layout))));
                }
            }
        }

        return arrays;
    }

    /// <summary>The decimal digits of the first integer give the byte order, a zero, the type and the class.</summary>
    private static Matrix? MatrixAt(InputFile file, long at)
    {
        var bytes = new byte[HeaderBytes + LongestName];
        int read = file.ReadSome(at, bytes);
        bool bigEndian = bytes is [0, 0, > 0, ..];
        int[] header = Array.ConvertAll(
            new ElementType(ElementKind.Signed, 4, bigEndian).DecodeAll(bytes.AsSpan(0, HeaderBytes)),
            value => (int)value
        );
        int code = header[0] - (bigEndian ? 1000 : 0);
        if (
            header is not [_, >= 0 and var rows, >= 0 and var columns, 0 or 1, > 1 and <= LongestName and var length]
            || code < 0
            || code / 10 >= Types.Length
            || code % 10 > Sparse
            || HeaderBytes + length > read
            || !char.IsAsciiLetter((char)bytes[HeaderBytes])
            || bytes[HeaderBytes + length - 1] != 0
        )
        {
            return null;
        }

        string name = Encoding.UTF8.GetString(bytes, HeaderBytes, length).Split('\0')[0];
        return new Matrix(
            header[3] == 0 ? [name] : [$"{name}/real", $"{name}/imag"],
            code % 10,
            new ElementType(Types[code / 10].Kind, Types[code / 10].Size, bigEndian),
            rows,
            columns,
            at + HeaderBytes + length
        );
    }

    private sealed record Matrix(string[] Parts, int Class, ElementType Type, long Rows, long Columns, long Start);
}
