using System.IO.Compression;

namespace CausalDantzig.Tables;

/// <summary>
/// Unpacks gzip, and refuses a file that is cut short, which <see cref="GZipStream"/> takes for a whole one.
/// A small member is put after the file's own; it unpacks only if they were complete.
/// </summary>
internal sealed class Gunzip(Stream packed, Bytes source) : InputStream
{
    private readonly GZipStream unpacked = new(new Joined(packed, Pack(Seal)), CompressionMode.Decompress);
    private readonly byte[] held = new byte[1 << 17];
    private int start,
        end;
    private long total;
    private bool hasEnded;

    private static ReadOnlySpan<byte> Seal => "the end of the data"u8;

    public override int Read(Span<byte> buffer)
    {
        if (end - start <= Seal.Length && !hasEnded)
        {
            held.AsSpan(start..end).CopyTo(held);
            (start, end) = (0, end - start);
            int read = source.Origin.Decode(
                "gzip",
                () => unpacked.ReadAtLeast(held.AsSpan(end), held.Length - end, throwOnEndOfStream: false)
            );
            (end, total) = (end + read, total + read);
            hasEnded = end < held.Length;
            if (hasEnded && !held.AsSpan(0, end).EndsWith(Seal))
            {
                throw source.Origin.Fault("the gzip data is damaged or cut short");
            }

            if (total > Limits.UnpackedBytes(source.Length))
            {
                throw source.Origin.Fault(Limits.UnpackedRule);
            }
        }

        int count = Math.Min(buffer.Length, end - start - Seal.Length);
        held.AsSpan(start, count).CopyTo(buffer);
        start += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        unpacked.Dispose();
        packed.Dispose();
        base.Dispose(disposing);
    }

    private static MemoryStream Pack(ReadOnlySpan<byte> content)
    {
        var member = new MemoryStream();
        using (var packer = new GZipStream(member, CompressionMode.Compress, leaveOpen: true))
        {
            packer.Write(content);
        }

        member.Position = 0;
        return member;
    }

    private sealed class Joined(Stream first, Stream second) : InputStream
    {
        public override int Read(Span<byte> buffer) =>
            first.Read(buffer) is > 0 and var count ? count : second.Read(buffer);
    }
}
