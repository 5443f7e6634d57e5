using System.Collections;
using System.Globalization;
using ClosureCore.Foundation;

namespace ClosureCore.Experiments.Provenance;

/// <summary>Copies the arguments of one <see cref="Call"/>, so that later changes to an array or a table do not reach it.</summary>
internal sealed class CallValues
{
    // About 2 MB of script.
    private const int MostValues = 100_000;

    private int _count;

    public object Copy(object? value) =>
        ++_count > MostValues
            ? Origin.Unknown(Message.Of($"One of its commands was given more than {MostValues} values."))
            : value switch
            {
                null => Origin.Unknown("One of its commands was given an empty value in a list."),
                Origin or string or bool => value,
                Enum or char => value.ToString()!,
                int or long => Convert.ToInt64(value, CultureInfo.InvariantCulture),

                // Neither PowerShell nor JSON has a literal for NaN or an infinity, but a parameter takes its name.
                double number when !double.IsFinite(number) => number.ToString(CultureInfo.InvariantCulture),
                double number => number + 0.0,
                IConvertible number when number.GetTypeCode() is >= TypeCode.SByte and <= TypeCode.Decimal => Copy(
                    number.ToDouble(CultureInfo.InvariantCulture)
                ),
                Table table => table with
                {
                    Entries = Array.ConvertAll(table.Entries, entry => (entry.Key, Copy(entry.Value))),
                },
                Systems.ValueRanges ranges => Copy(
                    new Table([.. ranges.Select(range => (range.Name, (object)new[] { range.Least, range.Most }))])
                ),
                IEnumerable list => CopyList(list),
                _ => Origins.Of(value),
            };

    /// <summary>Ends with the first value that is past the limit.</summary>
    private object[] CopyList(IEnumerable list) =>
        [.. list.Cast<object?>().TakeWhile(_ => _count <= MostValues).Select(Copy)];
}
