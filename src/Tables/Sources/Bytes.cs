using Microsoft.Win32.SafeHandles;

namespace CausalDantzig.Tables;

/// <summary>Bytes that can be opened any number of times. What can be read only once is spooled first.</summary>
internal sealed record Bytes(Origin Origin, long Length, Func<Stream> Open)
{
    public static Bytes OfFile(string path, Reading reading)
    {
        string full = CSharp.RealPath.Of(path);
        reading.Opened.Add(full);
        FileStream Open() =>
            new(full, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        using var first = Open();
        if (!first.CanSeek)
        {
            return OfStream(first, path, reading);
        }

        var origin = new Origin(path);
        long length = first.Length;
        var written = File.GetLastWriteTimeUtc(first.SafeFileHandle);
        return new(
            origin,
            length,
            () =>
            {
                var stream = Open();
                if (stream.Length == length && File.GetLastWriteTimeUtc(stream.SafeFileHandle) == written)
                {
                    return stream;
                }

                stream.Dispose();
                throw origin.Fault("it changed while it was in use");
            }
        );
    }

    public static Bytes OfStream(Stream stream, string name, Reading reading)
    {
        var spool = new Spool();
        var buffer = new byte[1 << 16];
        int count;
        while ((count = stream.Read(buffer)) > 0)
        {
            reading.Report(double.NaN);
            spool.Append(buffer.AsSpan(0, count));
        }

        return spool.ToBytes(new Origin(name));
    }
}

/// <summary>
/// Holds bytes in memory while they are few, and beyond that in a temporary file that nothing can leave behind.
/// </summary>
internal sealed class Spool
{
    private const int MostInMemory = 16_000_000;

    private readonly MemoryStream memory = new();
    private SafeFileHandle? file;
    private long length;

    public static bool IsOnDisk =>
        !OperatingSystem.IsLinux()
        || (
            Directory.Exists(System.IO.Path.GetTempPath())
            && new DriveInfo(System.IO.Path.GetTempPath()).DriveFormat is not ("tmpfs" or "ramfs")
        );

    public long Length => length;

    public void Discard() => file?.Dispose();

    public void Append(ReadOnlySpan<byte> bytes)
    {
        try
        {
            Write(bytes);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            throw new IOException(
                $"The temporary folder '{System.IO.Path.GetTempPath()}' is missing, full or closed to us ({(error is ArgumentOutOfRangeException ? "a file may not be so large" : error.Message.TrimEnd('.'))}). "
                    + $"Name another in the environment variable {(OperatingSystem.IsWindows() ? "TMP" : "TMPDIR")}.",
                Math.Max(1, error.HResult)
            );
        }
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        if (file is null && length + bytes.Length > MostInMemory)
        {
            file = CreateFile();
            RandomAccess.Write(file, memory.GetBuffer().AsSpan(0, (int)length), 0);
            memory.SetLength(0);
            memory.Capacity = 0;
        }

        if (file is null)
        {
            memory.Write(bytes);
        }
        else
        {
            RandomAccess.Write(file, bytes, length);
        }

        length += bytes.Length;
    }

    public Bytes ToBytes(Origin origin) =>
        new(
            origin,
            length,
            () =>
                file is null
                    ? new MemoryStream(memory.GetBuffer(), 0, (int)length, writable: false)
                    : new View(file, length)
        );

    private static SafeFileHandle CreateFile()
    {
        // This way of naming it keeps other users from reading it.
        string path = System.IO.Path.GetTempFileName();
        var handle = File.OpenHandle(
            path,
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return handle;
    }

    private sealed class View(SafeFileHandle file, long length) : InputStream
    {
        public override bool CanSeek => true;

        public override long Length => length;

        public override long Position { get; set; }

        public override long Seek(long offset, SeekOrigin origin) =>
            Position =
                offset
                + (
                    origin == SeekOrigin.Begin ? 0
                    : origin == SeekOrigin.Current ? Position
                    : length
                );

        public override int Read(Span<byte> buffer)
        {
            int count = RandomAccess.Read(file, buffer, Position);
            Position += count;
            return count;
        }
    }
}

/// <summary>A stream that can only be read.</summary>
internal abstract class InputStream : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public abstract override int Read(Span<byte> buffer);

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Flush() { }
}
