using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;

namespace ClosureCore.Storage.Saved;

/// <summary>
/// Writes a 64-bit-offset (CDF-2) NetCDF file of double, int, byte and char variables. The header is written at once;
/// each variable's values then follow in as many pieces as suit the caller, and variables may take turns.
/// </summary>
internal sealed partial class NetCdfWriter
{
    private const long LargestInnerVariable = uint.MaxValue - 3;
    private readonly Stream _stream;
    private readonly Dictionary<string, (long Next, long End)> _places = [];
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly long _length;

    /// <param name="stream">An empty stream that can seek.</param>
    /// <param name="attributes">The attributes of the whole file.</param>
    /// <param name="variables">
    /// The variables, which bring their dimensions. No dimension may be empty. Only the last variable may pass 4 GiB.
    /// </param>
    public NetCdfWriter(
        Stream stream,
        IReadOnlyList<NetCdfAttribute> attributes,
        IReadOnlyList<NetCdfVariable> variables
    )
    {
        _stream = stream;
        List<NetCdfDimension> dimensions = [.. variables.SelectMany(variable => variable.Dimensions).Distinct()];
        stream.Write([.. NetCdfFormat.Magic, 2]);
        Put(0);
        PutList(NetCdfFormat.DimensionTag, dimensions, dimension => dimension.Name, PutDimension);
        PutAttributes(attributes);
        var offsetPlaces = new List<long>();
        PutList(
            NetCdfFormat.VariableTag,
            variables,
            variable => variable.Name,
            variable =>
            {
                Expect(
                    variable.Type is NetCdfType.Double or NetCdfType.Int or NetCdfType.Byte or NetCdfType.Char,
                    $"'{variable.Name}' has a type that is not written."
                );
                Put(variable.Dimensions.Count);
                variable.Dimensions.ToList().ForEach(dimension => Put(dimensions.IndexOf(dimension)));
                PutAttributes(variable.Attributes);
                Put((int)variable.Type);
                Put(unchecked((int)Math.Min(NetCdfFormat.Padded(BytesOf(variable)), uint.MaxValue)));
                offsetPlaces.Add(stream.Position);
                PutLong(0);
            }
        );

        _length = stream.Position;
        if (_length > NetCdfFormat.LargestHeader)
        {
            throw Failure.Limit(
                "FileTooLarge",
                $"The names and attributes take {_length} bytes, and the limit is {NetCdfFormat.LargestHeader}. Save less in one file."
            );
        }

        for (int i = 0; i < variables.Count; i++)
        {
            long bytes = BytesOf(variables[i]);
            if (bytes > LargestInnerVariable && i < variables.Count - 1)
            {
                throw Failure.Limit(
                    "FileTooLarge",
                    $"'{variables[i].Name}' takes {bytes / 1e9:G3} GB, and only the last variable of a NetCDF file may pass 4 GiB. Save less in one file."
                );
            }

            stream.Position = offsetPlaces[i];
            PutLong(_length);
            _places[variables[i].Name] = (_length, _length + bytes);
            _length += NetCdfFormat.Padded(bytes);
        }
    }

    public static bool IsLegal(string name) => LegalName().IsMatch(name) && name.IsNormalized();

    /// <summary>Adds the next values of a variable. Byte and char variables take bytes.</summary>
    public void Write<T>(NetCdfVariable variable, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        int size = variable.Type.Element().Size;
        (long next, long end) = _places[variable.Name];
        Expect(variable.Type.IsHeldAs<T>(), $"'{variable.Name}' does not hold values of type {typeof(T).Name}.");
        Expect(next + ((long)values.Length * size) <= end, $"'{variable.Name}' was given more values than it holds.");
        _stream.Position = next;
        for (int count; !values.IsEmpty; values = values[count..])
        {
            count = Math.Min(values.Length, _buffer.Length / size);
            Span<byte> bytes = _buffer.AsSpan(0, count * size);
            MemoryMarshal.AsBytes(values[..count]).CopyTo(bytes);
            NetCdfFormat.SwapOrder(bytes, size);
            _stream.Write(bytes);
        }

        _places[variable.Name] = (_stream.Position, end);
    }

    /// <summary>Checks that every variable has all its values, and ends the file.</summary>
    public void Complete()
    {
        foreach ((string name, (long next, long end)) in _places)
        {
            Expect(next == end, $"'{name}' was given fewer values than it holds.");
            _stream.Position = end;
            Pad();
        }

        _stream.Position = _length;
    }

    private static long BytesOf(NetCdfVariable variable) => checked(variable.Count * variable.Type.Element().Size);

    /// <summary>
    /// Callers choose names and shapes, so a fault in them is a fault in the program and not in users' input.
    /// </summary>
    private static void Expect(bool sound, string fault)
    {
        if (!sound)
        {
            throw new InvalidOperationException(fault);
        }
    }

    [GeneratedRegex(@"^[A-Za-z0-9_\P{IsBasicLatin}][^/\p{Cc}]{0,255}(?<! )\z")]
    private static partial Regex LegalName();

    private void PutDimension(NetCdfDimension dimension)
    {
        Expect(
            dimension is { IsRecord: false, Length: > 0 and <= int.MaxValue },
            $"'{dimension.Name}' needs a fixed length from 1 to {int.MaxValue}."
        );
        Put((int)dimension.Length);
    }

    private void PutAttributes(IReadOnlyList<NetCdfAttribute> attributes) =>
        PutList(
            NetCdfFormat.AttributeTag,
            attributes,
            attribute => attribute.Name,
            attribute =>
            {
                Expect(
                    attribute.Type is NetCdfType.Double or NetCdfType.Int or NetCdfType.Char,
                    $"'{attribute.Name}' has a type that is not written."
                );
                Put((int)attribute.Type);
                if (attribute.Text is { } text)
                {
                    PutText(text);
                    return;
                }

                Put(attribute.Numbers.Count);
                foreach (double number in attribute.Numbers)
                {
                    if (attribute.Type == NetCdfType.Int)
                    {
                        Put((int)number);
                    }
                    else
                    {
                        PutLong(BitConverter.DoubleToInt64Bits(number));
                    }
                }
            }
        );

    private void PutList<T>(int tag, IReadOnlyList<T> items, Func<T, string> nameOf, Action<T> putRest)
    {
        Put(items.Count == 0 ? 0 : tag);
        Put(items.Count);
        var names = new HashSet<string>();
        foreach (T item in items)
        {
            string name = nameOf(item);
            Expect(IsLegal(name), $"'{name}' is not a NetCDF name.");
            Expect(names.Add(name), $"The name '{name}' is used twice.");
            PutText(name);
            putRest(item);
        }
    }

    private void PutText(string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        Put(bytes.Length);
        _stream.Write(bytes);
        Pad();
    }

    private void Pad() => _stream.Write(new byte[NetCdfFormat.Padded(_stream.Position) - _stream.Position]);

    private void Put(int value)
    {
        BinaryPrimitives.WriteInt32BigEndian(_buffer, value);
        _stream.Write(_buffer, 0, sizeof(int));
    }

    private void PutLong(long value)
    {
        BinaryPrimitives.WriteInt64BigEndian(_buffer, value);
        _stream.Write(_buffer, 0, sizeof(long));
    }
}
