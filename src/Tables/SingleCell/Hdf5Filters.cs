using System.Collections;
using System.IO.Compression;
using System.Reflection;
using PureHDF.Filters;
using PureHDF.VOL.Native;

namespace CausalDantzig.Tables;

/// <summary>The compression that h5py offers. PureHDF lacks LZF, and its gzip ignores the checksum.</summary>
internal static class Hdf5Filters
{
    private const ushort Gzip = 1,
        Shuffle = 2,
        Fletcher = 3,
        ScaleOffset = 6,
        Lzf = 32000;

    [ThreadStatic]
    private static int shuffledSize;

    static Hdf5Filters()
    {
        H5Filter.Register(new Decoder(Gzip, "deflate", Inflate));
        H5Filter.Register(new Decoder(Lzf, "lzf", ExpandLzf));
    }

    /// <summary>Refuses an unknown filter, and gives the size of the elements if their bytes are shuffled.</summary>
    public static int Prepare(NativeDataset dataset)
    {
        // PureHDF does not publish a dataset's filters.
        static object? Member(object? owner, string name) =>
            owner is null
                ? null
                : owner
                    .GetType()
                    .GetProperty(name, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)!
                    .GetValue(owner);
        ushort[] filters =
        [
            .. (
                Member(Member(dataset, "InternalFilterPipeline"), "FilterDescriptions") as IEnumerable
                ?? Array.Empty<object>()
            )
                .Cast<object>()
                .Select(filter => Convert.ToUInt16(Member(filter, "Identifier"))),
        ];
        return filters.Except([Gzip, Shuffle, Fletcher, ScaleOffset, Lzf]).ToArray() is [var unknown, ..]
                ? throw new UnknownFilterException(unknown)
            : filters.Contains(Shuffle) ? dataset.Type.Size
            : 0;
    }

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
        catch (UnknownFilterException error)
        {
            throw origin.Fault(
                $"it is compressed with HDF5 filter {error.Message}, which cannot be read; write it again with gzip, lzf or no compression"
            );
        }
    }

    private static Memory<byte> Inflate(FilterInfo info)
    {
        using var stream = new ZLibStream(new MemoryStream(info.Buffer.ToArray()), CompressionMode.Decompress);
        var chunk = new byte[info.ChunkSize + 64];

        // Asking for more than there is takes the stream through its checksum.
        return chunk.AsMemory(0, stream.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false));
    }

    private static Memory<byte> ExpandLzf(FilterInfo info)
    {
        // A chunk that LZF could not shrink is stored as it is, and marked. PureHDF applies that mark to the filter
        // before, so it calls this one and skips any shuffle. It also reuses the buffer, which must thus be copied.
        if (info.Buffer.Length == info.ChunkSize)
        {
            return shuffledSize > 0
                ? new ShuffleFilter().Filter(info with { Parameters = [(uint)shuffledSize] })
                : info.Buffer.ToArray();
        }

        var packed = info.Buffer.Span;
        var chunk = new byte[info.ChunkSize];
        int filled = 0;
        for (int at = 0; at < packed.Length; )
        {
            int control = packed[at++];
            if (control < 32)
            {
                packed.Slice(at, control + 1).CopyTo(chunk.AsSpan(filled));
                (at, filled) = (at + control + 1, filled + control + 1);
                continue;
            }

            int length = 2 + (control >> 5) + (control >> 5 == 7 ? packed[at++] : 0),
                distance = ((control & 31) << 8) + packed[at++] + 1;
            for (int end = filled + length; filled < end; filled++)
            {
                chunk[filled] = chunk[filled - distance];
            }
        }

        return filled == chunk.Length ? chunk : throw new InvalidDataException("a chunk is cut short");
    }

    private sealed class UnknownFilterException(ushort id) : Exception($"{id}");

    private sealed class Decoder(ushort id, string name, Func<FilterInfo, Memory<byte>> decode) : IH5Filter
    {
        private readonly DeflateFilter writer = new();

        public ushort FilterId => id;

        public string Name => name;

        // The registry is global, so a host program that writes with gzip must still be able to.
        public Memory<byte> Filter(FilterInfo info) =>
            info.Flags.HasFlag(H5FilterFlags.Decompress) ? decode(info)
            : id == Gzip ? writer.Filter(info)
            : throw new NotSupportedException();

        public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
            writer.GetParameters(chunkDimensions, typeSize, options);
    }
}
