using System.Text;
using ClosureCore.Import.NetCdf;
using ClosureCore.Storage.Saved;

namespace ClosureCore.Tests.Storage;

/// <summary>Builds small binary files.</summary>
internal static class SampleFiles
{
    public static byte[] Npy(
        string type,
        int[] shape,
        IEnumerable<double> values,
        bool fortran = false,
        byte version = 1
    )
    {
        byte[] Bytes(double value)
        {
            byte[] bytes = type[1..] switch
            {
                "f2" => BitConverter.GetBytes((Half)value),
                "f4" => BitConverter.GetBytes((float)value),
                "i2" => BitConverter.GetBytes((short)value),
                "i8" => BitConverter.GetBytes((long)value),
                _ => BitConverter.GetBytes(value),
            };
            return type[0] == '>' ? [.. bytes.Reverse()] : bytes;
        }

        byte[] header = Encoding.ASCII.GetBytes(
            $"{{'descr': '{type}', 'fortran_order': {fortran}, 'shape': ({string.Join(", ", shape)},), }}  \n"
        );
        return
        [
            0x93,
            .. "NUMPY"u8,
            version,
            0,
            .. BitConverter.GetBytes(header.Length)[..(version == 1 ? 2 : 4)],
            .. header,
            .. values.SelectMany(Bytes),
        ];
    }

    public static byte[] NetCdf(params (NetCdfVariable Variable, double[] Values)[] contents)
    {
        using var stream = new MemoryStream();
        var writer = new NetCdfWriter(stream, [], [.. contents.Select(content => content.Variable)]);
        foreach ((NetCdfVariable variable, double[] values) in contents)
        {
            writer.Write<double>(variable, values);
        }

        writer.Complete();
        return stream.ToArray();
    }

    public static (NetCdfVariable, double[]) Variable(
        string name,
        NetCdfDimension[] dimensions,
        double[] values,
        params NetCdfAttribute[] attributes
    ) => (new NetCdfVariable(name, NetCdfType.Double, dimensions, attributes), values);

    /// <summary>Values that never rise evenly and that every float width holds exactly.</summary>
    public static double[] Jumble(int count) =>
        [.. Enumerable.Range(0, count).Select(i => (double)((37L * i * i + 11 * i) % 1009) - 500)];
}
