using System.Globalization;
using System.Text.RegularExpressions;
using ClosureCore.Equations;
using ClosureCore.Foundation;
using ClosureCore.Kernels;
using ClosureCore.Simulation;
using ClosureCore.Symbolic;

namespace ClosureCore.Statistics;

/// <summary>
/// New variables as expressions of those of a record. Each is a function of some inputs, which are linear in the old
/// variables: one of them, or the mean of a field over an area.
/// </summary>
internal sealed partial class Derivation
{
    private const int RowLength = 256;

    private readonly (int[] Variables, double[] Weights)[] _inputs;
    private readonly int[] _windows;
    private readonly RowKernel _kernel;
    private readonly WorkMonitor _monitor;

    /// <param name="data">A record with the old variables.</param>
    /// <param name="definitions">The name and the expression of each new one.</param>
    /// <param name="monitor">Cancels the work.</param>
    public Derivation(Trajectory data, IReadOnlyList<KeyValuePair<string, string>> definitions, WorkMonitor monitor)
    {
        (Names, _monitor) = ([.. definitions.Select(one => one.Key)], monitor);
        if (Names is [] || Names.Any(string.IsNullOrWhiteSpace) || Names.Distinct().Count() < Names.Length)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"Give -Derive one or more names, each once and with its expression, as in @{{ speed = 'sqrt(u^2 + v^2)' }}."
            );
        }

        // An area mean stands in the text as one more variable, under its own words in quotes.
        List<string> names = [.. data.Names];
        List<(int[] Variables, double[] Weights)> means = [];
        string Named(Match call)
        {
            means.Add(AreaMean(data, call));
            names.Add(call.Value);
            return $"\"{call.Value}\"";
        }

        (string Text, int Window)[] texts = [.. definitions.Select(one => Running(one.Key, one.Value))];
        string[] plain = Array.ConvertAll(texts, one => AreaCall().Replace(one.Text, Named));
        var reader = new Observables(names, data.Parameters, monitor);
        Expr[] values = [.. plain.Zip(Names, (text, name) => reader.Value(text, $"-Derive {name}"))];
        int[] read = [.. values.SelectMany(value => ExprWalks.IndicesIn(value, Spaces.Slow)).Distinct()];
        Dictionary<int, int> places = read.Index().ToDictionary(one => one.Item, one => one.Index);
        _inputs = Array.ConvertAll(read, i => i < data.VariableCount ? ([i], [1]) : means[i - data.VariableCount]);
        _windows = Array.ConvertAll(texts, one => one.Window);
        _kernel = new(
            [.. values.Select(ExprWalks.Substitution(Spaces.Slow, i => Expr.Variable(Spaces.Slow, places[i])))],
            RowLength
        );
        Units = Array.ConvertAll(values, value =>
            value.Kind == ExprKind.Variable ? data.Units[_inputs[places[value.Index]].Variables[0]] : ""
        );
    }

    public string[] Names { get; }

    /// <summary>The unit of each new variable that is an old one or a mean of those; otherwise empty.</summary>
    public string[] Units { get; }

    public bool HasRunningMean => _windows.Max() > 1;

    /// <summary>The inputs at a state. One that reads a gap is NaN.</summary>
    public double[] Inputs(ReadOnlySpan<double> state)
    {
        var inputs = new double[_inputs.Length];
        for (int k = 0; k < inputs.Length; k++)
        {
            (int[] variables, double[] weights) = _inputs[k];
            for (int i = 0; i < variables.Length; i++)
            {
                inputs[k] += weights[i] * state[variables[i]];
            }
        }

        return inputs;
    }

    /// <summary>The new variables, before any running mean, at each of some sets of inputs.</summary>
    public double[][] Evaluate(double[][] inputs) => _kernel.Evaluate(inputs);

    /// <summary>The new variables of a record. It loses the first samples, which end no whole window of a running mean.</summary>
    public Trajectory Of(Trajectory data)
    {
        int lost = _windows.Max() - 1;
        if (lost > 0 && data.RequireEven().SampleCounts.Min() <= lost)
        {
            throw Failure.Argument(
                "InvalidSetting",
                $"A member of {data.Name} has only {data.SampleCounts.Min()} samples. Give runmean no more than that."
            );
        }

        double samples = data.SampleCounts.Sum(count => (double)count);
        Require.Memory(
            (double)data.SampleCounts.Max() * Names.Length > Array.MaxLength
                ? double.PositiveInfinity
                : 16 * samples * Names.Length,
            $"Deriving variables of {data.Name}",
            "Take a part of it with Select-Trajectory."
        );
        _monitor.Begin($"Deriving variables of {data.Name}", (long)samples);
        int[] members = [.. Enumerable.Range(0, data.Members)];
        var values = new MemorySamples(
            Array.ConvertAll(members, member => Averaged(Values(data, member))),
            Names.Length
        );
        var derived = new Trajectory(data.Name, Names, data.Times, values, data.GapCount > 0)
        {
            Metadata = data.Metadata with { Units = Units, Modes = [], Fields = [], Removed = [] },
        };
        return lost == 0 ? derived : derived.Slice(members, lost, 1, int.MaxValue);
    }

    private static (string Text, int Window) Running(string name, string text)
    {
        Match call = RunningCall().Match(text);
        (string inner, int window) = call.Success
            ? (call.Groups[1].Value, int.Parse(call.Groups[2].Value, CultureInfo.InvariantCulture))
            : (text, 1);
        return inner.Contains("runmean(", StringComparison.Ordinal)
            ? throw Failure.Argument(
                "InvalidSetting",
                $"-Derive {name} is '{text}'. A running mean must enclose the whole expression, and end in its number of samples, as in 'runmean(a - b, 3)'. Derive anything further in a second command."
            )
            : (inner, window);
    }

    private static (int[], double[]) AreaMean(Trajectory data, Match call)
    {
        string[] parts = call.Groups[1].Value.Split(',', StringSplitOptions.TrimEntries);
        double[] box = Array.ConvertAll(parts[1..], part =>
            double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double edge) ? edge : double.NaN
        );
        FieldGrid? grid = data.Fields.FirstOrDefault(field => field.Name == parts[0]);
        string? fault =
            box.Length is not (0 or 4) || box.Any(double.IsNaN)
                ? "Give the field alone, or with its southern, northern, western and eastern edges in degrees, as in areamean(sst, -5, 5, 190, 240)."
            : grid is null || Geography.LatitudeOf(grid) < 0
                ? $"{data.Name} has no field '{parts[0]}' with latitudes. {Spelling.Suggest(parts[0], data.Fields.Select(field => field.Name))}"
            : data.Modes is not []
                ? $"{data.Name} holds principal components. Give the field itself, or in Convert-Trajectory add -Restore."
            : null;
        if (fault is not null)
        {
            throw Failure.Argument("InvalidSetting", $"-Derive cannot find {call.Value}. {fault}");
        }

        int[] inside = Geography.InBox(grid!, data.Names, box is [] ? null : box[..2], box is [] ? null : box[2..]);
        double[] areas = Geography.Areas([grid!], data.Names);
        double total = inside.Sum(i => areas[i]);
        return (inside, Array.ConvertAll(inside, i => areas[i] / total));
    }

    [GeneratedRegex(@"(?<![\w""])areamean\s*\(([^()""]*)\)")]
    private static partial Regex AreaCall();

    [GeneratedRegex(@"^\s*runmean\s*\((.+),\s*([1-9][0-9]{0,7})\s*\)\s*\z")]
    private static partial Regex RunningCall();

    /// <summary>The values of a member, laid out <c>[sample][variable]</c>, with a gap in all where any input has one.</summary>
    private double[] Values(Trajectory data, int member)
    {
        var values = new double[data.SampleCounts[member] * Names.Length];
        foreach ((int start, int count, double[] block) in data.BlocksWithGaps(member))
        {
            _monitor.Advance(count);
            double[][] inputs =
            [
                .. Enumerable.Range(0, count).Select(k => Inputs(block.AsSpan(k * data.VariableCount))),
            ];
            foreach ((int k, double[] results) in Evaluate(inputs).Index())
            {
                bool isGap = inputs[k].Any(double.IsNaN);
                for (int i = 0; i < results.Length; i++)
                {
                    values[((start + k) * Names.Length) + i] =
                        isGap ? double.NaN
                        : double.IsFinite(results[i]) ? results[i]
                        : throw Failure.Data(
                            "NotFinite",
                            $"{Names[i]} is not a finite number at sample {start + k + 1} of member {member + 1} of {data.Name}. Look for a division by zero, or a root or logarithm of a negative number."
                        );
                }
            }
        }

        return values;
    }

    /// <summary>A window ends at its sample, so that a forecast from it knows nothing of the future.</summary>
    private double[] Averaged(double[] values)
    {
        int width = Names.Length;
        for (int at = values.Length - 1; at >= width * (_windows.Max() - 1) && HasRunningMean; at--)
        {
            _monitor.Advance(0);
            int window = _windows[at % width];
            values[at] = Enumerable.Range(0, window).Sum(back => values[at - (back * width)] / window);
        }

        return values;
    }
}
