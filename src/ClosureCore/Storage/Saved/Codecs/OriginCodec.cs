using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ClosureCore.Experiments.Provenance;

namespace ClosureCore.Storage.Saved.Codecs;

/// <summary>
/// The calls that made a result, as one attribute of JSON. They become a script that a reader may run, so a file holds
/// only values, and every name in it is checked.
/// </summary>
internal static partial class OriginCodec
{
    private const string Key = "made_by";

    public static void MadeBy(this EntryWriter entry, object result)
    {
        if (Origins.Find(result) is not { } origin)
        {
            return;
        }

        List<Call> calls = origin.Call.History();
        JsonNode Value(object value) =>
            value switch
            {
                Origin one => new JsonObject
                {
                    ["call"] = calls.IndexOf(one.Call),
                    ["output"] = one.Output,
                    ["member"] = one.Member,
                },
                Table table => new JsonObject { ["table"] = Named(table.Entries), ["ordered"] = table.IsOrdered },
                object[] list => new JsonArray(Array.ConvertAll(list, Value)),
                _ => JsonSerializer.SerializeToNode(value)!,
            };
        JsonObject Named(IEnumerable<(string Name, object Value)> entries) =>
            new(entries.Select(one => KeyValuePair.Create(one.Name, (JsonNode?)Value(one.Value))));
        JsonNode Written(Call call) =>
            call.Obstacle is not null
                ? new JsonObject { ["obstacle"] = call.Obstacle }
                : new JsonObject
                {
                    ["command"] = call.Command,
                    ["version"] = call.Version,
                    ["input"] = Value(call.Input.ToArray()),
                    ["arguments"] = Named(call.Arguments),
                    ["files"] = new JsonArray([
                        .. call.Files.Select(file => new JsonArray(file.Path, file.Length, file.WriteTicks)),
                    ]),
                    ["outputs"] = call.Outputs,
                };
        entry.Text(
            Key,
            new JsonObject
            {
                ["calls"] = new JsonArray([.. calls.Select(Written)]),
                ["result"] = Value(origin),
            }.ToJsonString()
        );
    }

    /// <summary>Gives a result the origin that its entry holds, if any.</summary>
    public static T WithOrigin<T>(this EntryReader entry, T result)
        where T : class => entry.Has(Key) ? Origins.Record(result, Read(entry.Text(Key))) : result;

    /// <summary>An origin that cannot be read, as from a later release, costs the result only its commands.</summary>
    internal static Origin Read(string json)
    {
        List<Call> calls = [];
        object Value(JsonElement value) =>
            value.ValueKind switch
            {
                JsonValueKind.Object when value.TryGetProperty("table", out JsonElement entries) => new Table(
                    [.. entries.EnumerateObject().Select(entry => (entry.Name, Value(entry.Value)))],
                    value.GetProperty("ordered").GetBoolean()
                ),
                JsonValueKind.Object => new Origin(
                    calls[value.GetProperty("call").GetInt32()],
                    Count(value.GetProperty("output")),
                    Checked(Text(value.GetProperty("member")), Member().IsMatch)
                ),
                JsonValueKind.Array => value.EnumerateArray().Select(Value).ToArray(),
                JsonValueKind.Number => value.TryGetInt64(out long whole) ? whole : (object)value.GetDouble(),
                JsonValueKind.String => Text(value),
                _ => value.GetBoolean(),
            };
        Call CallOf(JsonElement call) =>
            call.TryGetProperty("obstacle", out JsonElement obstacle)
                ? Call.Unrepeatable(Text(obstacle))
                : Call.Of(
                    Checked(Text(call.GetProperty("command")), Call.Recorded.ContainsKey),
                    call.GetProperty("input").EnumerateArray().Select(Value),
                    call.GetProperty("arguments")
                        .EnumerateObject()
                        .Select(argument =>
                            (Checked(argument.Name, Parameter().IsMatch), (object?)Value(argument.Value))
                        ),
                    Count(call.GetProperty("outputs")),
                    call.GetProperty("files")
                        .EnumerateArray()
                        .Select(file => new FileStamp(Text(file[0]), file[1].GetInt64(), file[2].GetInt64())),
                    Text(call.GetProperty("version"))
                );
        try
        {
            using var document = JsonDocument.Parse(json);
            foreach (JsonElement call in document.RootElement.GetProperty("calls").EnumerateArray())
            {
                calls.Add(CallOf(call));
            }

            return Value(document.RootElement.GetProperty("result")) as Origin ?? throw new FormatException();
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or FormatException
                        or InvalidOperationException
                        or KeyNotFoundException
                        or ArgumentException
                        or IndexOutOfRangeException
            )
        {
            return Origin.Unknown("Its file records an origin that this release cannot read.");
        }
    }

    private static string Text(JsonElement value) => value.GetString() ?? throw new FormatException();

    private static int? Count(JsonElement value) =>
        value.ValueKind == JsonValueKind.Null ? null
        : value.GetInt32() is >= 0 and var count ? count
        : throw new FormatException();

    private static string Checked(string name, Func<string, bool> isKnown) =>
        isKnown(name) ? name : throw new FormatException();

    [GeneratedRegex(@"^(\.[A-Za-z]+(\[[0-9]{1,9}\])?)*\z")]
    private static partial Regex Member();

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9]*\z")]
    private static partial Regex Parameter();
}
