using System.Text;

namespace RadialOpf.Cli.Output;

/// <summary>Passes UTF-8 on to a writer as it comes, so that a large result is never held whole as text.</summary>
internal sealed class DecodingStream(TextWriter writer) : Stream
{
    private readonly Decoder decoder = Encoding.UTF8.GetDecoder();
    private char[] letters = [];

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override void Write(byte[] buffer, int offset, int count)
    {
        if (letters.Length < Encoding.UTF8.GetMaxCharCount(count))
            letters = new char[Encoding.UTF8.GetMaxCharCount(count)];
        writer.Write(letters, 0, decoder.GetChars(buffer, offset, count, letters, 0, flush: false));
    }

    public override void Flush() => writer.Flush();

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
