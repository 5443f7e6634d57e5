using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using ClosureCore.Foundation;

namespace ClosureCore.Sweeps;

/// <summary>A finished case.</summary>
internal sealed record StoredCase(string Key, CaseRequest Request, CaseResult Result);

/// <summary>
/// The form in which a finished case is sent and stored: <c>{"format":1,"sha256":"…","case":{…},"result":{…}}</c> on
/// one line of ASCII. The checksum covers the text of the case followed by that of the result.
/// </summary>
internal static class CaseFile
{
    private const int Format = 1;
    private const int KeyLength = 32;

    // Settings are written by reflection, so that one added later cannot be left out of the key.
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter() },
    };

    public static string KeyOf(string request) => Hash(request)[..KeyLength];

    public static bool IsKey(string name) => name.Length == KeyLength && name.All(char.IsAsciiHexDigitLower);

    public static string WriteRequest(CaseRequest request) => JsonSerializer.Serialize(request, Options);

    public static CaseRequest ReadRequest(string request) => JsonSerializer.Deserialize<CaseRequest>(request, Options)!;

    public static string Write(string request, CaseResult result)
    {
        string text = JsonSerializer.Serialize(result, Options);
        return Message.Of(
            $"{{\"format\":{Format},\"sha256\":\"{Hash(request + text)}\",\"case\":{request},\"result\":{text}}}\n"
        );
    }

    /// <summary>The case, or null if the text is damaged.</summary>
    public static StoredCase? Read(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text);
            JsonElement root = document.RootElement;
            (string request, string result) = (
                root.GetProperty("case").GetRawText(),
                root.GetProperty("result").GetRawText()
            );
            return
                root.GetProperty("format").GetInt32() == Format
                && root.GetProperty("sha256").ValueEquals(Hash(request + result))
                && JsonSerializer.Deserialize<CaseResult>(result, Options) is { Outcomes.Count: > 0 } read
                ? new StoredCase(KeyOf(request), ReadRequest(request), read)
                : null;
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return null;
        }
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));
}
