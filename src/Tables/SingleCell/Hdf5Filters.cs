using System.IO.Compression;
using PureHDF.Filters;

namespace CausalDantzig.Tables;

/// <summary>
/// The compression that h5py offers. PureHDF lacks LZF, and its gzip ignores the checksum. It also misplaces the mark by
/// which a chunk says that it skipped a filter: it runs that filter, and skips the one before.
/// </summary>
internal static class Hdf5Filters
{
    private const ushort Gzip = 1,
        Shuffle = 2,
        Lzf = 32000;
    private static readonly ShuffleFilter Shuffler = new();

    [ThreadStatic]
    private static int shuffledSize;

    static Hdf5Filters()
    {
        H5Filter.Register(new Decoder(Gzip, "deflate", Inflate, new DeflateFilter()));
        H5Filter.Register(new Decoder(Shuffle, "shuffle", Unshuffle, Shuffler));
        H5Filter.Register(new Decoder(Lzf, "lzf", ReadLzf, null));
    }

    /// <summary>
    /// Whether an object's header describes a shuffle with a size, in either version of HDF5's filter pipeline message. The
    /// second is followed by LZF's number, since only that needs to know.
    /// </summary>
    public static bool ListsShuffle(ReadOnlySpan<byte> header) =>
        header.IndexOf("\u0002\0\b\0\u0001\0\u0001\0shuffle"u8) >= 0
        || (
            header.IndexOf((ReadOnlySpan<byte>)[2, 0, 1, 0, 1, 0]) is >= 0 and var at
            && (header[(at + 6)..] is [_, _, _, _, 0, 0x7D, ..] || ListsShuffle(header[(at + 1)..]))
        );

    public static T Reading<T>(int elementSize, Func<T> read)
    {
        shuffledSize = elementSize;
        return read();
    }

    public static T Explained<T>(Origin origin, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error.Message.StartsWith("Could not find filter", StringComparison.Ordinal))
        {
            throw origin.Fault(
                $"it is compressed with HDF5 filter {error.Message.Split('\'').ElementAtOrDefault(3)}, which cannot be read; write it again with gzip, lzf or no compression"
            );
        }
    }

    /// <summary>Strings of varying length have no size, and are never shuffled.</summary>
    private static Memory<byte> Unshuffle(FilterInfo info) =>
        info.Parameters.Length == 0 ? info.Buffer.ToArray() : Shuffler.Filter(info);

    private static Memory<byte> Inflate(FilterInfo info)
    {
        using var stream = new ZLibStream(new MemoryStream(info.Buffer.ToArray()), CompressionMode.Decompress);
        var chunk = new byte[info.ChunkSize + 64];

        // Asking for more than there is takes the stream through its checksum.
        return chunk.AsMemory(0, stream.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false));
    }

    /// <summary>
    /// A chunk that LZF could not shrink is stored as it is, but one may also pack to exactly its own size, so only
    /// unpacking tells. PureHDF reuses the buffer, which must thus be copied.
    /// </summary>
    private static Memory<byte> ReadLzf(FilterInfo info) =>
        TryExpand(info.Buffer.Span, info.ChunkSize) is { } chunk ? chunk
        : info.Buffer.Length != info.ChunkSize ? throw new InvalidDataException("a chunk cannot be unpacked")
        : Unshuffle(info with { Parameters = shuffledSize > 0 ? [(uint)shuffledSize] : [] });

    private static byte[]? TryExpand(ReadOnlySpan<byte> packed, int size)
    {
        const int LongestRun = 32;
        var chunk = new byte[size];
        int filled = 0,
            at = 0;
        for (bool mayBeLiteral = true; at < packed.Length; )
        {
            int control = packed[at++];
            if (control < LongestRun)
            {
                // LZF ends a run of literals only when it is full, so two short ones in a row are no LZF.
                if (!mayBeLiteral || at + control >= packed.Length || filled + control >= size)
                {
                    return null;
                }

                packed.Slice(at, control + 1).CopyTo(chunk.AsSpan(filled));
                (at, filled, mayBeLiteral) = (at + control + 1, filled + control + 1, control == LongestRun - 1);
                continue;
            }

            if (at + (control >> 5 == 7 ? 1 : 0) >= packed.Length)
            {
                return null;
            }

            int length = 2 + (control >> 5) + (control >> 5 == 7 ? packed[at++] : 0),
                distance = ((control & 31) << 8) + packed[at++] + 1;
            if (distance > filled || filled + length > size)
            {
                return null;
            }

            for (int end = filled + length; filled < end; filled++)
            {
                chunk[filled] = chunk[filled - distance];
            }

            mayBeLiteral = true;
        }

        return filled == size ? chunk : null;
    }

    /// <summary>The registry is global, so a host program that writes with these filters must still be able to.</summary>
    private sealed class Decoder(ushort id, string name, Func<FilterInfo, Memory<byte>> decode, IH5Filter? writer)
        : IH5Filter
    {
        public ushort FilterId => id;

        public string Name => name;

        public Memory<byte> Filter(FilterInfo info) =>
            info.Flags.HasFlag(H5FilterFlags.Decompress)
                ? decode(info)
                : writer?.Filter(info) ?? throw new NotSupportedException();

        public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
            writer?.GetParameters(chunkDimensions, typeSize, options) ?? [];
    }
}
