namespace CausalDantzig.CSharp;

/// <summary>
/// Resolves paths as the system does. .NET takes ".." as text, which after a link to a folder names another file, so
/// every path from a user passes through here before it is opened.
/// </summary>
internal static class RealPath
{
    private const int MostLinks = 40;

    /// <summary>The full path without links. A device such as /dev/stdout stays as it is, unless it is to be followed too.</summary>
    public static string Of(string path, bool followsDevices = false)
    {
        // Windows itself takes ".." as text.
        string whole = OperatingSystem.IsWindows()
            ? System.IO.Path.GetFullPath(path)
            : System.IO.Path.Combine(Environment.CurrentDirectory, path);
        string current = System.IO.Path.GetPathRoot(whole)!;
        var steps = new Stack<string>();
        void Push(string more) =>
            Array.ForEach([.. Enumerable.Reverse(more.Split(System.IO.Path.DirectorySeparatorChar))], steps.Push);
        Push(whole[current.Length..]);
        for (int links = 0; steps.TryPop(out string? step); )
        {
            string next =
                step == ".." ? System.IO.Path.GetDirectoryName(current) ?? current
                : step is "" or "." ? current
                : System.IO.Path.Join(current, step);
            if (step == ".." && !Directory.Exists(current))
            {
                throw new DirectoryNotFoundException($"There is no folder '{current}'.");
            }

            if ((followsDevices || !IsDevice(next)) && new FileInfo(next).LinkTarget is { } target)
            {
                string root =
                    ++links > MostLinks
                        ? throw new IOException($"The links at '{path}' go round in a circle.")
                        : System.IO.Path.GetPathRoot(target)!;
                Push(target[root.Length..]);
                next = root == "" ? current : root;
            }

            current = next;
        }

        return current;
    }

    /// <summary>A device cannot be replaced, only written to.</summary>
    public static bool IsDevice(string fullPath) =>
        (
            fullPath.StartsWith("/dev/", StringComparison.Ordinal)
            && !fullPath.StartsWith("/dev/shm", StringComparison.Ordinal)
        ) || fullPath.StartsWith("/proc/", StringComparison.Ordinal);
}
