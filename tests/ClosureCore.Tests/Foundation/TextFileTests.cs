using System.Text;
using ClosureCore.Foundation;

namespace ClosureCore.Tests.Foundation;

public sealed class TextFileTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    [InlineData("utf-32BE")]
    public void Every_encoding_mark_and_line_ending_gives_the_same_text(string name)
    {
        // U+010A and U+0D0A hold the bytes of line breaks, and the lines cross several buffers.
        string text =
            "x' = \u03B5 \u010A \u0D0A\n\n"
            + string.Join('\n', Enumerable.Range(0, 30_000))
            + "\n"
            + new string('a', 100_000)
            + "\nend";
        Encoding encoding = Encoding.GetEncoding(name);
        foreach (string ending in new[] { "\n", "\r\n", "\r" })
        {
            byte[] body = encoding.GetBytes(text.ReplaceLineEndings(ending));
            Assert.Equal(text, Read(body));
            Assert.Equal(text, Read([.. encoding.Preamble, .. body]));
        }
    }

    [Fact]
    public void Bytes_that_are_not_UTF8_are_read_as_Windows_1252() =>
        Assert.Equal("T \u00B0C \u20AC\n1\n", Read([.. "T "u8, 0xB0, .. "C "u8, 0x80, .. "\r\n1\r\n"u8, 0x1A]));

    [Fact]
    public void A_missing_file_and_a_folder_are_named_as_such()
    {
        Assert.Equal(
            "FileNotFound",
            Assert.Throws<ClosureException>(() => TextFile.Open(_folder.PathOf("absent"))).ErrorId
        );
        Assert.Equal("PathIsFolder", Assert.Throws<ClosureException>(() => TextFile.Open(_folder.PathOf(""))).ErrorId);
    }

    private string Read(byte[] bytes)
    {
        using TextReader reader = TextFile.Open(_folder.Write(bytes));
        return reader.ReadToEnd();
    }
}
