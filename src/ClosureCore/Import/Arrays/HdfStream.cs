using ClosureCore.Foundation;

namespace ClosureCore.Import.Arrays;

/// <summary>Shows a file to PureHDF, and refuses a read past its end, which the library would try for ever.</summary>
internal sealed class HdfStream(InputFile file) : Stream
{
    private readonly byte[] _page = new byte[4096];
    private long _pageStart;
    private int _pageLength;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => file.Length;

    public override long Position { get; set; }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        if (Position < 0 || Position > Length - buffer.Length)
        {
            throw file.Truncated((double)unchecked((ulong)Position) + buffer.Length);
        }

        if (buffer.Length > _page.Length)
        {
            file.Read(Position, buffer);
        }
        else
        {
            // The library reads its metadata a few bytes at a time.
            if (Position < _pageStart || Position + buffer.Length > _pageStart + _pageLength)
            {
                (_pageStart, _pageLength) = (Position, (int)Math.Min(_page.Length, Length - Position));
                file.Read(_pageStart, _page.AsSpan(0, _pageLength));
            }

            _page.AsSpan((int)(Position - _pageStart), buffer.Length).CopyTo(buffer);
        }

        Position += buffer.Length;
        return buffer.Length;
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        Position =
            offset
            + (
                origin == SeekOrigin.Begin ? 0
                : origin == SeekOrigin.Current ? Position
                : Length
            );

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
