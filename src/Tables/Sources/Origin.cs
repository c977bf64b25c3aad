using System.Globalization;

namespace CausalDantzig.Tables;

/// <summary>A table's name and what it calls its lines, for messages that give the place of a fault.</summary>
internal sealed record Origin(string Name, string LineWord = "line", string? Sheet = null)
{
    public static string Quote(ReadOnlySpan<char> text)
    {
        string shown = text.Length > 40 ? string.Concat(text[..40], "…") : text.ToString();
        return "'"
            + string.Concat(
                shown.Select(letter =>
                    letter == TextBlocks.PlainQuote ? '"'
                    : char.IsControl(letter) ? '?'
                    : letter
                )
            )
            + "'";
    }

    public string Place(long? line, string? column = null) =>
        Name
        + (Sheet is null ? "" : $", sheet {Quote(Sheet)}")
        + (line is null ? "" : $", {LineWord} {line.Value.ToString(CultureInfo.InvariantCulture)}")
        + (column is null ? "" : $", column {Quote(column)}");

    public CSharp.InvalidFileException Fault(
        string problem,
        long? line = null,
        string? column = null,
        Exception? cause = null
    ) => new(FitError.NewInvalidFile(Place(line, column), problem), Name, line, column, cause);

    /// <summary>Runs a format's library, whose exceptions on damaged bytes can be of any type.</summary>
    public T Decode<T>(string format, Func<T> decode)
    {
        try
        {
            return decode();
        }
        catch (Exception error)
            when (error is not (CSharp.CausalDantzigException or OperationCanceledException) && !IsOfTheMachine(error))
        {
            var root = error.GetBaseException();
            string detail = root.Message.Split('\n')[0].TrimEnd('.');
            bool isUnsupported =
                error is NotSupportedException or NotImplementedException
                || detail.Contains("encrypt", StringComparison.OrdinalIgnoreCase)
                || detail.Contains("not built", StringComparison.Ordinal)
                || detail.Contains("(yet) support", StringComparison.Ordinal);
            throw Fault(
                root is OutOfMemoryException || detail.Contains("Out of memory", StringComparison.Ordinal)
                        ? "there is not enough memory to read it; use fewer columns, or a machine with more"
                    : isUnsupported
                        ? $"it is {format} of a kind that cannot be read ({detail}); write it again with the usual settings"
                    : root is InvalidDataException or EndOfStreamException
                        ? $"it is damaged, cut short or not {format} ({detail})"
                    : $"it cannot be read as {format} ({detail}); if other programs cannot read it either, it is damaged or cut short",
                cause: error
            );
        }
    }

    /// <summary>The system's own errors carry its number.</summary>
    private static bool IsOfTheMachine(Exception error) =>
        error is IOException { HResult: > 0 } or UnauthorizedAccessException or FileNotFoundException;
}
