using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Storage.Saved.Codecs;

namespace ClosureCore.Storage.Saved;

/// <summary>
/// Reads what <see cref="EntryWriter"/> wrote, checking each field's type and shape. An array that is absent is empty.
/// </summary>
internal sealed class EntryReader(SavedFile file, string path)
{
    private const int ArrayOverhead = 32;

    public SavedFile File => file;

    public bool Has(string key) => file.Attributes.ContainsKey(NameOf(key)) || file.Variables.ContainsKey(NameOf(key));

    public string Text(string key) => Attribute(key).Text ?? throw Fault(key, "should be text");

    public double Number(string key) =>
        Attribute(key).Numbers is [var only] && !double.IsNaN(only) ? only : throw Fault(key, "should be one number");

    public double? NumberOrNull(string key) => Has(key) ? Number(key) : null;

    public double Positive(string key) =>
        Number(key) is > 0 and < double.PositiveInfinity and var number
            ? number
            : throw Fault(key, "should be above zero");

    public long Whole(string key, long least = long.MinValue, long most = long.MaxValue)
    {
        long? number = Attribute(key) switch
        {
            { Type: NetCdfType.Int, Numbers: [var only] } => (long)only,
            { Text: var digits } => long.TryParse(
                digits,
                NumberStyles.AllowLeadingSign,
                CultureInfo.InvariantCulture,
                out long parsed
            )
                ? parsed
                : null,
        };
        return number >= least && number <= most
            ? number.Value
            : throw Fault(key, "is not a whole number in its range");
    }

    public long? WholeOrNull(string key) => Has(key) ? Whole(key) : null;

    public int Count(string key, int least = 0) => (int)Whole(key, least, int.MaxValue);

    public int? CountOrNull(string key) => Has(key) ? Count(key) : null;

    public bool Flag(string key) => Whole(key, 0, 1) == 1;

    public T Choice<T>(string key)
        where T : struct, Enum =>
        Enum.GetNames<T>().Contains(Text(key))
            ? Enum.Parse<T>(Text(key))
            : throw file.Newer($"has a '{NameOf(key)}' that this release does not know");

    public double[] Numbers(string key, long? length = null) => Values<double>(key, NetCdfType.Double, length);

    public int[] Wholes(string key, long? length = null) => Values<int>(key, NetCdfType.Int, length);

    public double[][] Rows(string key, long? rows, long? columns) =>
        Slices<double>(key, NetCdfType.Double, rows, columns);

    /// <summary>An array of any rank, cut along its first axis. A length that is null may be anything.</summary>
    public T[][] Slices<T>(string key, NetCdfType type, params long?[] shape)
        where T : unmanaged
    {
        if (Variable(key, type, shape) is not { } variable)
        {
            return [];
        }

        long count = shape.Length == 1 ? 1 : variable.Dimensions[0].Length,
            size = variable.Count / count;
        file.Claim(
            size > Array.MaxLength || count > Array.MaxLength
                ? double.PositiveInfinity
                : count * (((double)size * Unsafe.SizeOf<T>()) + ArrayOverhead)
        );
        var slices = new T[count][];
        for (int i = 0; i < count; i++)
        {
            file.Monitor.Advance(size);
            file.Reader.Read<T>(variable, i * size, slices[i] = new T[size]);
        }

        return slices;
    }

    /// <summary>A list of numbers, or of rows of some width, cut into pieces of the given lengths.</summary>
    public double[][] Segments(string key, int[] lengths, int? width = null)
    {
        long rows = lengths.Sum(length => (long)length),
            size = width ?? 1,
            done = 0;
        NetCdfVariable variable = Variable(key, NetCdfType.Double, width is null ? [rows] : [rows, width])
            ?? throw Fault(key, "is missing");
        file.Claim(
            lengths.Max() * size > Array.MaxLength
                ? double.PositiveInfinity
                : ((double)variable.Count * sizeof(double)) + ((double)lengths.Length * ArrayOverhead)
        );
        return Array.ConvertAll(lengths, length =>
        {
            var piece = new double[length * size];
            file.Monitor.Advance(piece.Length);
            file.Reader.Read<double>(variable, done, piece);
            done += piece.Length;
            return piece;
        });
    }

    /// <summary>The variable of a field, checked against its shape; null if it is absent and may be empty.</summary>
    public NetCdfVariable? Variable(string key, NetCdfType type, params long?[] shape) =>
        !file.Variables.TryGetValue(NameOf(key), out NetCdfVariable? variable)
            ? (shape[0] is null || shape.Contains(0) ? null : throw Fault(key, "is missing"))
        : variable.Type == type
        && !variable.IsRecord
        && variable.Dimensions.Count == shape.Length
        && variable.Dimensions.Zip(shape).All(axis => (axis.Second ?? axis.First.Length) == axis.First.Length)
            ? variable
        : throw Fault(key, "has the wrong type or shape");

    public string[] Texts(string key, long? length = null) =>
        Array.ConvertAll(Slices<byte>(key, NetCdfType.Char, length, null), bytes =>
            Encoding.UTF8.GetString(bytes.AsSpan().TrimEnd((byte)0))
        );

    public EntryReader Part(string key) => new(file, NameOf(key));

    /// <summary>Every part has an attribute, which bounds their number before an array of that size is made.</summary>
    public int PartCount(string key, int least = 0) => (int)Whole(key, least, file.Attributes.Count);

    public T[] Parts<T>(string key, Func<EntryReader, T> read) =>
        [.. Enumerable.Range(1, PartCount(key + "_count")).Select(number => read(Part(Message.Of($"{key}{number}"))))];

    public T Result<T>(string key)
        where T : class => Part(key).Held<T>();

    public T? ResultOrNull<T>(string key)
        where T : class => Part(key).Has("type") || Part(key).Has("same_as") ? Result<T>(key) : null;

    public T[] Results<T>(string key)
        where T : class => Parts(key, part => part.Held<T>());

    /// <summary>
    /// The object at this path, read once. Its type is checked first, and no type can hold its own kind, so pointers
    /// cannot loop.
    /// </summary>
    public T Held<T>()
        where T : class
    {
        string home = Has("same_as") ? Text("same_as") : path;
        var entry = new EntryReader(file, home);
        Codec codec = Codec.Named(entry.Text("type"))
            ?? throw file.Newer($"has a '{entry.NameOf("type")}' that this release does not know");
        Check(codec.Type.IsAssignableTo(typeof(T)), "type", $"cannot be {codec.Name}");
        return (T)(file.Objects.TryGetValue(home, out object? known) ? known : file.Objects[home] = codec.Read(entry));
    }

    public void Check(bool sound, string key, string fault)
    {
        if (!sound)
        {
            throw Fault(key, fault);
        }
    }

    /// <summary>
    /// Refuses a field that records how the equations were analysed, unless this release finds the same.
    /// </summary>
    public void CheckAnalysis(bool same, string key)
    {
        if (!same)
        {
            throw file.Mismatch(NameOf(key));
        }
    }

    private T[] Values<T>(string key, NetCdfType type, long? length)
        where T : unmanaged => Slices<T>(key, type, [length]).FirstOrDefault([]);

    private string NameOf(string key) => FileFormat.Join(path, key);

    private NetCdfAttribute Attribute(string key) =>
        file.Attributes.GetValueOrDefault(NameOf(key)) ?? throw Fault(key, "is missing");

    private ClosureException Fault(string key, string fault) => file.Damaged($"'{NameOf(key)}' {fault}");
}
