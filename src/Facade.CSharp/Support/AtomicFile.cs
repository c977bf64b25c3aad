namespace CausalDantzig.CSharp;

/// <summary>Writes a file so that it appears whole or not at all.</summary>
internal static class AtomicFile
{
    /// <param name="path">The file.</param>
    /// <param name="write">Writes the content.</param>
    /// <param name="watch">Told the draft's path, for a caller that must remove it if the process is ended.</param>
    public static void Write(string path, Action<Stream> write, Func<string, IDisposable>? watch = null)
    {
        string target = RealPath.Of(path);
        if (IsReadOnly(target))
        {
            throw new UnauthorizedAccessException($"The file '{path}' is read-only.");
        }

        using (var special = OpenIfSpecial(target))
        {
            if (special is not null)
            {
                write(special);
                return;
            }
        }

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
                RealPath.IsDevice(fullPath) || IsEmpty(fullPath)
                    ? null
                    : File.Create(DraftBeside(fullPath), 1, FileOptions.DeleteOnClose);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>Renaming a draft would replace such a file all the same.</summary>
    public static bool IsReadOnly(string fullPath) =>
        !RealPath.IsDevice(fullPath) && new FileInfo(fullPath) is { Exists: true, IsReadOnly: true };

    private static bool IsEmpty(string fullPath) => new FileInfo(fullPath) is { Exists: true, Length: 0 };

    /// <summary>.NET does not tell a file's type. A pipe or a device has no length, and cannot be given one.</summary>
    private static FileStream? OpenIfSpecial(string fullPath)
    {
        if (RealPath.IsDevice(fullPath))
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
