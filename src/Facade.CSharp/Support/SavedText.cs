namespace CausalDantzig.CSharp;

/// <summary>Reads a saved model, shard or result. A device or a pipe may never end, so it stops at what cannot be one.</summary>
internal static class SavedText
{
    private const int MostFromPipe = 200_000_000;
    private const int MostFromFile = 1_000_000_000;

    public static string Read(string path)
    {
        using var stream = File.OpenRead(RealPath.Of(path));
        using var reader = new StreamReader(stream);
        int most = stream.CanSeek && stream.Length > 0 ? MostFromFile : MostFromPipe;
        var (text, buffer) = (new System.Text.StringBuilder(), new char[1 << 16]);
        for (int count; (count = reader.ReadBlock(buffer)) > 0; text.Append(buffer, 0, count))
        {
            // The parser will say what is wrong with such a start.
            if (text.Length == 0 && buffer.AsSpan(0, count).TrimStart() is not ['{', ..])
            {
                return new(buffer, 0, count);
            }

            if (text.Length > most)
            {
                throw CausalDantzigException.From(
                    FitError.NewInvalidFile(path, $"it is longer than {most / 1_000_000} MB, which is the limit")
                );
            }
        }

        return text.ToString();
    }
}
