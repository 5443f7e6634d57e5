namespace ClosureCore.Foundation;

/// <summary>Checks on settings. An absent value passes, because it stands for a default.</summary>
internal static class Require
{
    public static void Positive(double? value, string name)
    {
        if (value is { } given && !(double.IsFinite(given) && given > 0))
        {
            throw Failure.Argument("InvalidSetting", $"{name} is {given}. Give a finite number above zero.");
        }
    }

    public static void NotNegative(double? value, string name)
    {
        if (value is { } given && !(double.IsFinite(given) && given >= 0))
        {
            throw Failure.Argument("InvalidSetting", $"{name} is {given}. Give a finite number that is zero or more.");
        }
    }

    public static void Between(int? value, int least, int most, string name)
    {
        if (value < least || value > most)
        {
            throw Failure.Argument("InvalidSetting", $"{name} is {value}. Give a whole number from {least} to {most}.");
        }
    }

    public static void Defined<T>(T value, string name)
        where T : struct, Enum
    {
        if (!Enum.IsDefined(value))
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"{name} is {value}. Give one of {string.Join(", ", Enum.GetNames<T>())}."
            );
        }
    }

    /// <summary>
    /// Checks that a state has one finite value for each of the variables that <paramref name="layout"/> describes.
    /// </summary>
    public static void State(IReadOnlyList<double> values, int count, string name, string layout)
    {
        if (values.Count != count)
        {
            throw Failure.Argument("InvalidState", $"{name} has {values.Count} values. Give {count}: {layout}.");
        }

        for (int i = 0; i < count; i++)
        {
            if (!double.IsFinite(values[i]))
            {
                throw Failure.Argument("InvalidState", $"Value {i + 1} of {name} is {values[i]}. Give finite numbers.");
            }
        }
    }

    /// <summary>Refuses work that needs more than three quarters of the memory this process may use.</summary>
    public static void Memory(double bytes, string work, string remedy)
    {
        const double Gigabyte = 1e9;
        double allowed = 0.75 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > allowed)
        {
            throw Failure.Limit(
                "TooLargeForMemory",
                $"{work} needs {bytes / Gigabyte:G3} GB of memory, and the limit on this machine is {allowed / Gigabyte:G3} GB. {remedy}"
            );
        }
    }
}
