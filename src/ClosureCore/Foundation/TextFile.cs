using System.Text;
using System.Text.Unicode;

namespace ClosureCore.Foundation;

/// <summary>
/// Reads text as people save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
/// A line may end in LF, CRLF or CR; readers see LF.
/// </summary>
internal sealed class TextFile : TextReader
{
    /// <summary>The most bytes in one line.</summary>
    public const int LongestLine = 1 << 26;

    private const int SniffedBytes = 4096;
    private const char EndOfFileMark = '\u001A';
    private static readonly Encoding Legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    private static readonly Encoding[] Marked =
    [
        Encoding.UTF32,
        new UTF32Encoding(true, true),
        Encoding.UTF8,
        Encoding.Unicode,
        Encoding.BigEndianUnicode,
    ];

    private readonly InputFile _file;
    private readonly bool _ownsFile;
    private readonly Encoding _encoding;
    private readonly byte[] _lineFeed,
        _carriageReturn;
    private byte[] _bytes = new byte[1 << 16];
    private char[] _chars = new char[256];
    private long _bufferStart;
    private int _next,
        _filled;
    private string _pending = "";
    private int _pendingNext;

    /// <summary>Reads a file that the caller keeps and closes.</summary>
    public TextFile(InputFile file)
        : this(file, ownsFile: false) { }

    private TextFile(InputFile file, bool ownsFile)
    {
        _file = file;
        _ownsFile = ownsFile;
        ReadOnlySpan<byte> head = _bytes.AsSpan(0, file.ReadSome(0, _bytes.AsSpan(0, SniffedBytes)));
        _encoding = Detect(head);
        _lineFeed = _encoding.GetBytes("\n");
        _carriageReturn = _encoding.GetBytes("\r");
    }

    /// <summary>The byte offset of the next line. Set it only to a value that it has had.</summary>
    public long Position
    {
        get => _bufferStart + _next;
        set => (_bufferStart, _next, _filled) = (value, 0, 0);
    }

    /// <summary>Whether the line last taken had a line break after it.</summary>
    public bool LineEnded { get; private set; }

    /// <summary>Opens a file as text. Failures, then and while reading, are <see cref="ClosureException"/>s.</summary>
    internal static TextReader Open(string path)
    {
        InputFile file = InputFile.Open(path);
        try
        {
            return new TextFile(file, ownsFile: true);
        }
        catch (ClosureException)
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Takes the next line without allocating. The span is valid until the next call.</summary>
    public bool TryReadLine(out ReadOnlySpan<char> line)
    {
        int unit = _lineFeed.Length,
            end = FindBreak();

        // A break at the very end of the buffer may be the first half of a CRLF.
        while ((end < 0 || end + (2 * unit) > _filled) && Fill())
        {
            end = FindBreak();
        }

        LineEnded = end >= 0;
        ReadOnlySpan<byte> bytes = _bytes.AsSpan(_next, (LineEnded ? end : _filled) - _next);
        _next = !LineEnded
            ? _filled
            : end + (Holds(end, _carriageReturn) && Holds(end + unit, _lineFeed) ? 2 * unit : unit);
        if (_chars.Length < bytes.Length + 1)
        {
            _chars = new char[2 * bytes.Length];
        }

        Encoding encoding = unit == 1 && !Utf8.IsValid(bytes) ? Legacy : _encoding;

        // Marks also start later lines when files have been joined.
        line = _chars.AsSpan(0, encoding.GetChars(bytes, _chars)).TrimStart('\uFEFF');
        line = LineEnded ? line : line.TrimEnd(EndOfFileMark);
        return LineEnded || !line.IsEmpty;
    }

    public override int Peek()
    {
        if (_pendingNext == _pending.Length && TryReadLine(out ReadOnlySpan<char> line))
        {
            (_pending, _pendingNext) = (string.Concat(line, LineEnded ? "\n" : ""), 0);
        }

        return _pendingNext < _pending.Length ? _pending[_pendingNext] : -1;
    }

    public override int Read() => Peek() < 0 ? -1 : _pending[_pendingNext++];

    protected override void Dispose(bool disposing)
    {
        if (disposing && _ownsFile)
        {
            _file.Dispose();
        }

        base.Dispose(disposing);
    }

    private static Encoding Detect(ReadOnlySpan<byte> head)
    {
        foreach (Encoding encoding in Marked)
        {
            if (head.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        // Digits, operators and line breaks leave a zero in every other byte of UTF-16, and other text has no zeros.
        Span<int> zeros = stackalloc int[4];
        for (int i = 0; i < head.Length; i++)
        {
            zeros[i % 4] += head[i] == 0 ? 1 : 0;
        }

        int even = zeros[0] + zeros[2],
            odd = zeros[1] + zeros[3],
            quads = head.Length / 4;
        return quads > 0 && zeros[3] == quads && zeros[2] > quads / 2 && zeros[0] < quads / 2.0 ? Marked[0]
            : quads > 0 && zeros[0] == quads && zeros[1] > quads / 2 && zeros[3] < quads / 2.0 ? Marked[1]
            : odd > quads / 2 && odd > 4 * even ? Encoding.Unicode
            : even > quads / 2 && even > 4 * odd ? Encoding.BigEndianUnicode
            : Encoding.UTF8;
    }

    private bool Holds(int index, byte[] unit) => _bytes.AsSpan(index, _filled - index).StartsWith(unit);

    /// <summary>The index of the next line break in the buffer, or -1.</summary>
    private int FindBreak()
    {
        for (
            int from = _next, found;
            (found = _bytes.AsSpan(from, _filled - from).IndexOfAny((byte)'\n', (byte)'\r')) >= 0;
            from += found + 1
        )
        {
            int start = from + found - ((from + found - _next) % _lineFeed.Length);
            if (Holds(start, _lineFeed) || Holds(start, _carriageReturn))
            {
                return start;
            }
        }

        return -1;
    }

    /// <summary>Reads more bytes behind those not yet taken, and tells whether there were any.</summary>
    private bool Fill()
    {
        if (_bufferStart + _filled >= _file.Length)
        {
            return false;
        }

        int kept = _filled - _next;
        if (kept > LongestLine)
        {
            throw Failure.Limit(
                "LineTooLong",
                $"'{_file.Path}' has a line of more than {LongestLine >> 20} MB. Check that it is a text file."
            );
        }

        byte[] target =
            kept > _bytes.Length / 2 ? new byte[Math.Min(2 * _bytes.Length, LongestLine + SniffedBytes)] : _bytes;
        _bytes.AsSpan(_next, kept).CopyTo(target);
        (_bytes, _bufferStart, _next) = (target, _bufferStart + _next, 0);
        _filled = kept + _file.ReadSome(_bufferStart + kept, _bytes.AsSpan(kept));
        return _filled > kept ? true : throw _file.Truncated(_file.Length);
    }
}
