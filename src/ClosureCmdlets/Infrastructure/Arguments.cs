using System.Collections;
using System.Globalization;
using System.Management.Automation;
using System.Management.Automation.Internal;
using ClosureCore.Foundation;
using ClosureCore.Sweeps;
using ClosureCore.Systems;

namespace ClosureCmdlets;

/// <summary>Turns loosely typed PowerShell values into numbers, more strictly than PowerShell does.</summary>
internal static class Arguments
{
    /// <summary>The object itself, without the wrapper that PowerShell may have put around it.</summary>
    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(value))]
    public static object? Unwrap(object? value) => value is PSObject wrapper ? wrapper.BaseObject : value;

    /// <summary>PowerShell would read the text "0,3" as 3, and an empty value as 0.</summary>
    public static double Number(object? value, string name) =>
        Unwrap(value) switch
        {
            string text
                when double.TryParse(
                    text.Replace('\u2212', '-'),
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out double number
                ) => number,
            string text => throw Failure.Argument(
                "NotANumber",
                $"{name} is '{text}'. Give a number, with a point as its decimal mark."
            ),
            IConvertible number when number.GetTypeCode() is >= TypeCode.SByte and <= TypeCode.Decimal =>
                number.ToDouble(CultureInfo.InvariantCulture),
            var other => throw Failure.Argument(
                "NotANumber",
                $"{name} is {(other is null || ReferenceEquals(value, AutomationNull.Value) ? "empty" : $"a {other.GetType().Name}")}. Give one number."
            ),
        };

    /// <summary>One number, or a list of them.</summary>
    public static double[] Numbers(object? values, string name) =>
        Unwrap(values) is IEnumerable list and not string
            ? [.. list.Cast<object>().Select(value => Number(value, $"A value of {name}"))]
            : [Number(values, name)];

    /// <summary>One state, or a list of states.</summary>
    public static double[][] States(object[] values, string name) =>
        Unwrap(values[0]) is IEnumerable and not string
            ? Array.ConvertAll(values, state => Numbers(state, name))
            : [Numbers(values, name)];

    /// <summary>The entries of a hashtable, or the properties of an object such as a CSV row.</summary>
    public static IEnumerable<KeyValuePair<string, object?>> Entries(object source) =>
        Unwrap(source) is IDictionary table
            ? table
                .Keys.Cast<object>()
                .Select(key => KeyValuePair.Create(Convert.ToString(key, CultureInfo.InvariantCulture)!, table[key]))
            : PSObject
                .AsPSObject(source)
                .Properties.Select(property => KeyValuePair.Create(property.Name, (object?)property.Value));

    /// <summary>The values of -Parameter.</summary>
    public static Dictionary<string, double> Parameters(IEnumerable<KeyValuePair<string, object?>> entries)
    {
        var parameters = new Dictionary<string, double>();
        foreach ((string key, object? value) in entries)
        {
            if (!parameters.TryAdd(key, Number(value, key)))
            {
                throw Failure.Argument(
                    "DuplicateParameter",
                    $"The parameter {key} is given twice, among -Coupling, -Parameter and the pipeline. Keep one value."
                );
            }
        }

        return parameters;
    }

    /// <summary>The ranges of -Over, by name, since a hashtable has no order.</summary>
    public static ValueRange[] Ranges(IDictionary table) =>
        [
            .. from entry in Entries(table).OrderBy(entry => entry.Key, StringComparer.Ordinal)
            select Numbers(entry.Value, entry.Key) is [var least, var most]
                ? new ValueRange(entry.Key, least, most)
                : throw Failure.Argument(
                    "InvalidSetting",
                    $"-Over needs two numbers for {entry.Key}, the ends of its range, as in -Over @{{ {entry.Key} = 10, 35 }}."
                ),
        ];

    /// <summary>A plain object with properties, as Import-Csv gives, is read as the row of a sweep.</summary>
    public static object RowOrItself(object item) =>
        item is PSObject { BaseObject: PSCustomObject } row
            ? new RowReader([.. Entries(row).Select(cell => (cell.Key, Text(cell.Value)))]).Read()
            : item;

    /// <summary>A value as text, in any culture.</summary>
    public static string Text(object? value) => Convert.ToString(Unwrap(value), CultureInfo.InvariantCulture) ?? "";

    /// <summary>Whether a switch was given, and as what.</summary>
    public static bool? Given(this PSCmdlet cmdlet, string name) =>
        cmdlet.MyInvocation.BoundParameters.TryGetValue(name, out object? value)
            ? ((SwitchParameter)value).IsPresent
            : null;

    /// <summary>A time or a date as text.</summary>
    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(time))]
    public static string? Time(object? time) =>
        Unwrap(time) switch
        {
            null => null,
            DateTime date => date.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
            var other => Text(other),
        };

    /// <summary>The names and expressions of -Derive. Those of a plain hashtable, which has no order, are sorted by name.</summary>
    public static KeyValuePair<string, string>[]? Definitions(IDictionary? table) =>
        table is null
            ? null
            :
            [
                .. Entries(table)
                    .OrderBy(entry => table is Hashtable ? entry.Key : "", StringComparer.Ordinal)
                    .Select(entry => KeyValuePair.Create(entry.Key, Text(entry.Value))),
            ];
}
