using System.Globalization;
using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Storage.Saved.Codecs;

namespace ClosureCore.Storage.Saved;

/// <summary>
/// Writes the fields of one object under its path: single values as attributes, arrays as variables.
/// What is null or empty is left out. <see cref="EntryReader"/> has a method of the same name for each.
/// </summary>
internal sealed class EntryWriter(FileDraft file, string path)
{
    public void Text(string key, string? value) =>
        file.Attributes.AddRange(value is null ? [] : [NetCdfAttribute.Of(NameOf(key), value)]);

    public void Number(string key, double? value) =>
        file.Attributes.AddRange(value is { } number ? [NetCdfAttribute.Of(NameOf(key), number)] : []);

    /// <summary>Classic NetCDF has no 64-bit integer, so a number past 32 bits goes as its digits.</summary>
    public void Whole(string key, long? value) =>
        file.Attributes.AddRange(
            value is not { } number
                ? []
                :
                [
                    number == (int)number
                        ? NetCdfAttribute.Of(NameOf(key), (int)number)
                        : NetCdfAttribute.Of(NameOf(key), number.ToString(CultureInfo.InvariantCulture)),
                ]
        );

    public void Flag(string key, bool? value) =>
        Whole(
            key,
            value is null ? null
                : value.Value ? 1
                : 0
        );

    public void Choice<T>(string key, T value)
        where T : struct, Enum => Text(key, value.ToString());

    public void Numbers(string key, IReadOnlyList<double>? values, string axis) =>
        Values<double>(key, NetCdfType.Double, [Axis(axis, values?.Count ?? 0)], [values?.ToArray() ?? []]);

    public void Wholes(string key, IReadOnlyList<int> values, string axis, params NetCdfAttribute[] attributes) =>
        Values<int>(key, NetCdfType.Int, [Axis(axis, values.Count)], [values.ToArray()], attributes);

    public void Rows(string key, IReadOnlyList<double[]>? rows, string rowAxis, string columnAxis) =>
        Grid(
            key,
            [(rowAxis, rows?.Count ?? 0), (columnAxis, rows is [var first, ..] ? first.Length : 0)],
            (rows ?? []).Select(row => new ArraySegment<double>(row))
        );

    /// <summary>
    /// Numbers along any axes, the last running fastest. The pieces are not asked for until the file is written.
    /// </summary>
    public void Grid(
        string key,
        (string Name, int Length)[] axes,
        IEnumerable<ArraySegment<double>> pieces,
        params NetCdfAttribute[] attributes
    ) => Values(key, NetCdfType.Double, [.. axes.Select(axis => Axis(axis.Name, axis.Length))], pieces, attributes);

    /// <summary>Texts along an axis; by default one of the same name, which they then label.</summary>
    public void Texts(string key, IReadOnlyList<string> values, string? axis = null)
    {
        int width = values.Select(Encoding.UTF8.GetByteCount).Append(1).Max();
        ArraySegment<byte> Padded(string value)
        {
            var bytes = new byte[width];
            Encoding.UTF8.GetBytes(value, bytes);
            return bytes;
        }

        Values(
            key,
            NetCdfType.Char,
            [Axis(axis ?? key, values.Count), Axis(key + "_length", width)],
            values.Select(Padded),
            NetCdfAttribute.Of("_Encoding", "utf-8")
        );
    }

    /// <summary>The fields of a member that belongs to this object alone.</summary>
    public EntryWriter Part(string key) => new(file, NameOf(key));

    public void Part<T>(string key, T? value, Action<EntryWriter, T> write)
        where T : class
    {
        if (value is not null)
        {
            write(Part(key), value);
        }
    }

    public void Parts<T>(string key, IReadOnlyList<T> values, Action<EntryWriter, T> write)
    {
        Whole(key + "_count", values.Count);
        foreach ((int index, T value) in values.Index())
        {
            write(Part(Message.Of($"{key}{index + 1}")), value);
        }
    }

    /// <summary>A result that this one refers to.</summary>
    public void Result(string key, object? result) => Part(key, result, (part, value) => part.Hold(value));

    public void Results(string key, IReadOnlyList<object> results) =>
        Parts(key, results, (part, value) => part.Hold(value));

    /// <summary>Refers to a result only if the file holds it for another reason.</summary>
    public void Link(string key, object? result) => Part(key, result, (part, value) => file.Links.Add((part, value)));

    /// <summary>Writes an object here, or where it is already in the file, a pointer to it.</summary>
    public void Hold(object result)
    {
        if (!file.Paths.TryAdd(result, path))
        {
            Text("same_as", file.Paths[result]);
            return;
        }

        Codec codec = Codec.For(result);
        Text("type", codec.Name);
        codec.Write(this, result);
    }

    private string NameOf(string key) => FileFormat.Join(path, key);

    private NetCdfDimension Axis(string name, int length) => new(NameOf(name), length);

    private void Values<T>(
        string key,
        NetCdfType type,
        NetCdfDimension[] axes,
        IEnumerable<ArraySegment<T>> pieces,
        params NetCdfAttribute[] attributes
    )
        where T : unmanaged
    {
        if (Array.TrueForAll(axes, axis => axis.Length > 0))
        {
            file.Add(new NetCdfVariable(NameOf(key), type, axes, attributes), pieces);
        }
    }
}
