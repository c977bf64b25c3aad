namespace CausalDantzig.CSharp;

/// <summary>Writes a file so that it appears whole or not at all.</summary>
internal static class AtomicFile
{
    /// <param name="path">The file.</param>
    /// <param name="write">Writes the content.</param>
    /// <param name="watch">Told the draft's path, for a caller that must remove it if the process is ended.</param>
    public static void Write(string path, Action<Stream> write, Func<string, IDisposable>? watch = null)
    {
        string full = System.IO.Path.GetFullPath(path);

        using (var special = OpenIfSpecial(full))
        {
            if (special is not null)
            {
                write(special);
                return;
            }
        }

        string target = new FileInfo(full).LinkTarget is null
            ? full
            : File.ResolveLinkTarget(full, returnFinalTarget: true)!.FullName;
        string draft = DraftBeside(target);
        using var watching = watch?.Invoke(draft);
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    File.SetUnixFileMode(stream.SafeFileHandle, File.GetUnixFileMode(target));
                }

                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(draft, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }

    public static void WriteText(string path, string text) =>
        Write(path, stream => stream.Write(System.Text.Encoding.UTF8.GetBytes(text)));

    public static bool CanWrite(string fullPath)
    {
        try
        {
            using var probe =
                IsDevice(fullPath) || IsEmpty(fullPath)
                    ? null
                    : File.Create(DraftBeside(fullPath), 1, FileOptions.DeleteOnClose);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>A device cannot be replaced, only written to.</summary>
    private static bool IsDevice(string fullPath) =>
        (
            fullPath.StartsWith("/dev/", StringComparison.Ordinal)
            && !fullPath.StartsWith("/dev/shm/", StringComparison.Ordinal)
        ) || fullPath.StartsWith("/proc/", StringComparison.Ordinal);

    private static bool IsEmpty(string fullPath) =>
        (
            new FileInfo(fullPath) is var file && file.LinkTarget is null
                ? file
                : file.ResolveLinkTarget(returnFinalTarget: true)
        )
            is FileInfo { Exists: true, Length: 0 };

    /// <summary>.NET does not tell a file's type. A pipe or a device has no length, and cannot be given one.</summary>
    private static FileStream? OpenIfSpecial(string fullPath)
    {
        if (IsDevice(fullPath))
        {
            return new(fullPath, FileMode.Append, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0);
        }

        var stream = IsEmpty(fullPath)
            ? new FileStream(fullPath, FileMode.Open, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0)
            : null;
        try
        {
            stream?.SetLength(0);
            stream?.Dispose();
            return null;
        }
        catch (Exception error) when (error is IOException or NotSupportedException or ArgumentException)
        {
            return stream;
        }
    }

    private static string DraftBeside(string fullPath) =>
        System.IO.Path.Combine(System.IO.Path.GetDirectoryName(fullPath)!, $".{Guid.NewGuid():N}.tmp");
}
