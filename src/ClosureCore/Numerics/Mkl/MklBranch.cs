using ClosureCore.Foundation;

namespace ClosureCore.Numerics.Mkl;

/// <summary>
/// Sets oneMKL's mode of conditional numerical reproducibility. Without it, last digits depend on where arrays lie.
/// </summary>
/// <remarks>
/// MKL_CBWR is read here and handed over, because on Linux a variable that is set in PowerShell does not reach native
/// code.
/// </remarks>
internal static unsafe class MklBranch
{
    private const string Variable = "MKL_CBWR";

    // The constants of mkl_types.h.
    private const int Success = 0,
        BranchOption = 1,
        Off = 0,
        Auto = 2,
        Strict = 0x10000;

    private static readonly Dictionary<string, int> Codes = new()
    {
        ["OFF"] = Off,
        ["AUTO"] = Auto,
        ["COMPATIBLE"] = 3,
        ["SSE2"] = 4,
        ["SSE3"] = 5,
        ["SSSE3"] = 6,
        ["SSE4_1"] = 7,
        ["SSE4_2"] = 8,
        ["AVX"] = 9,
        ["AVX2"] = 10,
        ["AVX512_MIC"] = 11,
        ["AVX512"] = 12,
        ["AVX512_MIC_E1"] = 13,
        ["AVX512_E1"] = 14,
    };

    /// <summary>Call it before any computation. Gives the name of the mode that is in force.</summary>
    public static string Set(nint library)
    {
        var set = (delegate* unmanaged<int, int>)NativeFiles.Export(library, "MKL_CBWR_Set");
        var get = (delegate* unmanaged<int, int>)NativeFiles.Export(library, "MKL_CBWR_Get");
        string asked = Environment.GetEnvironmentVariable(Variable)?.Trim() is { Length: > 0 } text ? text : "AUTO";
        int? code = Parse(asked);
        if (code is not null && set is not null && set(code.Value) == Success)
        {
            return asked;
        }

        // A later oneMKL may know a name that we do not, and other software may have set the mode first.
        int found = get is null ? Off : get(BranchOption);
        if (found >= Auto && (code is null || code == found))
        {
            return asked;
        }

        string mode =
            found >= Auto ? Codes.FirstOrDefault(known => known.Value == found).Key ?? Message.Of($"{found}")
            : set is not null && set(Auto) == Success ? "AUTO"
            : "OFF";
        Notices.Post(
            $"oneMKL did not take the mode {Variable}={asked}, and runs with {mode}, so last digits may not repeat elsewhere. Give a branch that this processor has, such as COMPATIBLE, and compute before other software starts oneMKL."
        );
        return mode;
    }

    /// <summary>Reads <c>[BRANCH=]name[,STRICT]</c>.</summary>
    private static int? Parse(string text)
    {
        string[] words = text.ToUpperInvariant()
            .Replace("BRANCH=", "", StringComparison.Ordinal)
            .Split(',', StringSplitOptions.TrimEntries);
        return !Codes.TryGetValue(words[0], out int code) ? null
            : words is [_] ? code
            : words is [_, "STRICT"] ? code | Strict
            : null;
    }
}
