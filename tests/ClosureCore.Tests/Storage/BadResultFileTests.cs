using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using ClosureCore.Closures;
using ClosureCore.Foundation;
using ClosureCore.Import.NetCdf;
using ClosureCore.Storage;
using ClosureCore.Storage.Saved;
using ClosureCore.Storage.Saved.Codecs;
using ClosureCore.Symbolic;
using ClosureCore.Systems;
using CsCheck;

namespace ClosureCore.Tests.Storage;

public sealed class BadResultFileTests : ImportTest
{
    [Fact]
    public void A_file_that_is_cut_grown_or_changed_anywhere_is_refused()
    {
        byte[] bytes = Bytes("run");
        Gen.Select(Gen.Int[0, bytes.Length - 1], Gen.Int[0, 7])
            .ForSeededCases(
                change =>
                {
                    byte[] changed = [.. bytes];
                    changed[change.Item1] ^= (byte)(1 << change.Item2);
                    Assert.Equal(FailureKind.InvalidData, Assert.Throws<ClosureException>(() => Load(changed)).Kind);
                    Refused("TruncatedFile", "truncated", () => Load(bytes[..change.Item1]));
                },
                200
            );
        Refused("ChecksumMismatch", "checksum", () => Load([.. bytes, 0]));
        Refused("ChecksumMismatch", "checksum", () => Import([.. bytes[..^1], (byte)~bytes[^1]]));
    }

    [Fact]
    public void Foreign_files_are_sent_to_Import_Trajectory()
    {
        using var stream = new MemoryStream();
        new NetCdfWriter(stream, [NetCdfAttribute.Of("format", "other")], []).Complete();
        Assert.All([stream.ToArray(), "t,x\n0,1\n"u8.ToArray(), [0x89, .. "HDF\r\n"u8]], bytes =>
            Refused("NotClosureData", "Import-Trajectory", () => Load(bytes))
        );
    }

    [Fact]
    public void A_newer_version_is_named_before_anything_else_is_read()
    {
        byte[] bytes = Bytes("run");
        bytes[bytes.AsSpan().IndexOf("format_version"u8) + 27] = 99;
        Refused("NewerFormat", "format version 99", () => Load(bytes));
    }

    [Theory]
    [InlineData("run", "ModelRun", "ModelFun", "NewerFormat")]
    [InlineData("fdt", "White", "Black", "NewerFormat")]
    [InlineData("fdt", "tanh\0\0\0\0", "erfc\0\0\0\0", "NewerFormat")]
    [InlineData("run", "+ y[i] - 0.2*(y[i]^2 - 1)", "- 0.2*(y[i]^2 - 1)+y[i+1]", "AnalysisDiffers")]
    [InlineData("operator", "gain*x[i] - 0.1*x[i]^2*y[i]", "-0.1*x[i]^2*y[i] +gain*x[i]", "AnalysisDiffers")]
    [InlineData("operator", "0.1*x[i]^2*y[i]", "0.2*x[i]^2*y[i]", "AnalysisDiffers")]
    [InlineData("operator", "noise x[i]", "noise x[1]", "AnalysisDiffers")]
    [InlineData("fdt", "(y[i]^2 - 1)", "(y[i]^2    )", "AnalysisDiffers")]
    [InlineData("system", "gain/2", "gain/3", "AnalysisDiffers")]
    [InlineData("system", "slow x", "slew x", "DamagedFile")]
    public void What_this_release_would_misread_is_refused(string name, string old, string replacement, string id) =>
        Refused(id, Folder.PathOf(""), () => Load(Replaced(name, old, replacement)));

    [Fact]
    public void A_last_bit_in_the_analysis_is_no_reason_to_refuse()
    {
        byte[] bytes = Bytes("fdt");
        bytes[Places(bytes)["resolved.weight"] + 7] ^= 1;
        Assert.IsType<ReducedModel>(Load(Resealed(bytes)));
    }

    [Fact]
    public void A_built_in_system_keeps_its_kernel_only_while_its_equations_mean_the_same()
    {
        Assert.True(((TwoScaleSystem)Load(Replaced("built-in-system", "The mean", "THE MEAN"))).Recipe.IsBuiltIn);
        var changed = (TwoScaleSystem)Load(Replaced("built-in-system", "(y[i,j]^2 - 1)", "(y[i,j]^2 - 2)"));
        var state = new double[15];
        Assert.Equal(
            SampleResults.Get<TwoScaleSystem>("built-in-system").GetTendency(state)[0] + (0.3 * -0.3),
            changed.GetTendency(state)[0],
            1e-12
        );
    }

    [Theory]
    [InlineData("drift.root", int.MaxValue, "does not exist")]
    [InlineData("drift.operand", 1_000_000, "does not come earlier")]
    [InlineData("drift.operand", -1, "does not come earlier")]
    [InlineData("drift.operand_count", int.MaxValue, "wrong type or shape")]
    [InlineData("drift.operation", 99, "out of range")]
    [InlineData("drift.value", 0x40590000, "variable that does not exist")]
    [InlineData("drift.weight", 0x7FF80000, "not finite")]
    public void Expressions_are_checked_as_they_load(string variable, int leadingBits, string words)
    {
        byte[] bytes = Bytes("fdt");
        BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(Places(bytes)[variable]), leadingBits);
        Refused("DamagedFile", words, () => Load(Resealed(bytes)));
    }

    [Theory]
    [InlineData("irregular-record", "samples.length", 0, "above zero")]
    [InlineData("irregular-record", "samples.length", int.MaxValue, "wrong type or shape")]
    [InlineData("irregular-record", "samples.time", 0x40590000, "does not rise")]
    [InlineData("irregular-record", "samples", 0x7FF00000, "infinite")]
    [InlineData("irregular-record", "samples.parameter_value", 0x7FF80000, "finite number")]
    [InlineData("irregular-record", "samples.field1.coordinate1.value", 0x7FF80000, "finite values")]
    [InlineData("staggered-record", "samples", 0x7FF80000, "not finite")]
    public void Records_are_checked_as_they_load(string name, string variable, int leadingBits, string words)
    {
        byte[] bytes = Bytes(name);
        BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(Places(bytes)[variable]), leadingBits);
        Refused("DamagedFile", words, () => Load(Resealed(bytes)));
    }

    [Fact]
    public void An_expression_too_deep_to_load_is_not_saved()
    {
        Expr deep = Enumerable
            .Range(0, 501)
            .Aggregate(Expr.Variable(Spaces.Slow, 0), (inner, _) => Function.Sin.Of(inner));
        Refused("ExpressionTooDeep", "500", () =>
            ExpressionCodec.Write(new EntryWriter(new FileDraft(new WorkMonitor()), ""), [deep])
        );
    }

    [Fact]
    public void Memory_is_claimed_for_all_arrays_together_before_it_is_taken()
    {
        using InputFile input = InputFile.Open(Folder.Write(Bytes("run")));
        var file = new SavedFile(input, new NetCdfHeader(input), new WorkMonitor());
        file.Claim((0.75 * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes) - 100);
        Refused("TooLargeForMemory", "Import-Trajectory", () => file.Root.Held<object>());
    }

    [Theory]
    [InlineData("irregular-record")]
    [InlineData("reduced-run")]
    [InlineData("operator")]
    [InlineData("experiment")]
    [InlineData("lyapunov")]
    [InlineData("forecast")]
    [InlineData("forcing")]
    public void A_file_that_lacks_a_field_loads_or_is_refused_in_words(string name)
    {
        byte[] bytes = Bytes(name);
        using InputFile input = InputFile.Open(Folder.Write(bytes));
        var header = new NetCdfHeader(input);
        string[] fields =
        [
            .. header
                .Attributes.Select(attribute => attribute.Name)
                .Concat(header.Variables.Select(variable => variable.Name))
                .Where(field => field != "checksum"),
        ];
        int checksum = Places(bytes)["checksum"];
        Gen.Int[0, fields.Length - 1]
            .Select(i => fields[i])
            .ForSeededCases(
                field =>
                {
                    byte[] changed = [.. bytes];
                    changed[
                        bytes
                            .AsSpan(0, checksum)
                            .LastIndexOf((byte[])[0, (byte)field.Length, .. Encoding.ASCII.GetBytes(field)]) + 2
                    ] = (byte)'Z';
                    Assert.True(
                        Record.Exception(() => Load(Resealed(changed, checksum))) is null or ClosureException,
                        field
                    );
                },
                60
            );
    }

    /// <summary>Gives changed bytes a right checksum, as the format's description says.</summary>
    private byte[] Resealed(byte[] bytes, int? place = null)
    {
        int start = place ?? Places(bytes)["checksum"];
        Encoding
            .ASCII.GetBytes(Convert.ToHexStringLower(SHA256.HashData([.. bytes[..start], .. bytes[(start + 64)..]])))
            .CopyTo(bytes, start);
        return bytes;
    }

    private byte[] Replaced(string name, string old, string replacement)
    {
        byte[] bytes = Bytes(name);
        Assert.Equal(old.Length, replacement.Length);
        Encoding.ASCII.GetBytes(replacement).CopyTo(bytes, bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes(old)));
        return Resealed(bytes);
    }

    private Dictionary<string, int> Places(byte[] bytes)
    {
        using InputFile input = InputFile.Open(Folder.Write(bytes));
        var header = new NetCdfHeader(input);
        return header.Variables.ToDictionary(
            variable => variable.Name,
            variable => (int)header.LayoutOf(variable).Offset
        );
    }

    private byte[] Bytes(string name)
    {
        string path = Folder.PathOf();
        ResultFile.Save([SampleResults.Get<object>(name)], path);
        return File.ReadAllBytes(path);
    }

    private object Load(byte[] bytes) => ResultFile.Load(Folder.Write(bytes))[0];
}
