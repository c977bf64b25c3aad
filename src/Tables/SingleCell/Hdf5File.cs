using PureHDF;
using PureHDF.VOL.Native;

namespace CausalDantzig.Tables;

/// <summary>An open HDF5 file, whose objects go by their paths.</summary>
internal sealed class Hdf5File : IDisposable
{
    private readonly Overheard stream;
    private readonly NativeFile root;
    private readonly long mostBytes;

    public Hdf5File(Bytes bytes)
    {
        (stream, mostBytes) = (new(new BufferedStream(bytes.Open())), Limits.UnpackedBytes(bytes.Length));
        root = H5File.Open(stream);
    }

    public bool Has(string path) => root.LinkExists(path);

    public bool IsGroup(string path) => Has(path) && root.Get(path) is IH5Group;

    public string[] Children(string path) =>
        IsGroup(path) ? [.. root.Group(path).Children().Select(child => child.Name)] : [];

    public bool HasAttribute(string path, string name) => root.Get(path).AttributeExists(name);

    public string? Attribute(string path, string name) =>
        HasAttribute(path, name) ? root.Get(path).Attribute(name).Read<string>() : null;

    /// <summary>Of a dense or a sparse matrix.</summary>
    public long[] Shape(string path) =>
        root.Get(path) is var matrix && matrix is IH5Dataset dense
            ? System.Array.ConvertAll(dense.Space.Dimensions, size => (long)size)
        : matrix.Attribute(matrix.AttributeExists("shape") ? "shape" : "h5sparse_shape") is var shape
        && shape.Type.Size == 8
            ? shape.Read<long[]>()
        : System.Array.ConvertAll(shape.Read<int[]>(), size => (long)size);

    /// <summary>PureHDF does not publish a dataset's filters, so they are looked for in the header as it reads that.</summary>
    public Hdf5Array Array(string path)
    {
        using var header = stream.Heard = new();
        var dataset = (NativeDataset)root.Get(path);
        stream.Heard = null;
        byte[] heard = header.ToArray();
        return new(
            dataset,
            Hdf5Filters.ListsShuffle(heard),
            isRecent: heard.AsSpan().IndexOf("OHDR"u8) >= 0,
            mostBytes
        );
    }

    public void Dispose()
    {
        root.Dispose();
        stream.Dispose();
    }

    private sealed class Overheard(Stream inner) : InputStream
    {
        public MemoryStream? Heard { get; set; }

        public override bool CanSeek => true;

        public override long Length => inner.Length;

        public override long Position
        {
            get => inner.Position;
            set => inner.Position = value;
        }

        public override long Seek(long offset, SeekOrigin origin) => inner.Seek(offset, origin);

        public override int Read(Span<byte> buffer)
        {
            int count = inner.Read(buffer);
            Heard?.Write(buffer[..count]);
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            inner.Dispose();
            base.Dispose(disposing);
        }
    }
}
