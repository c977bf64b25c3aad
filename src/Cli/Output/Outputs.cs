using System.Runtime.InteropServices;
using System.Text;

namespace CausalDantzig.Cli;

internal enum Format
{
    Text,
    Json,
    Csv,
    Markdown,
    Latex,
}

/// <summary>
/// Where a call's results go. The places are checked at once, so that no long run ends with nowhere to write.
/// </summary>
internal sealed class Outputs
{
    private readonly Call call;
    private readonly string[] inputs;

    public Outputs(Call call, string[] inputs, Format usual = Format.Text)
    {
        this.call = call;
        Format =
            (usual == Format.Text ? OutputFlags.FitFormat : OutputFlags.Format).In(call)
            ?? FormatOf(OutputFlags.Output.In(call))
            ?? usual;
        this.inputs = inputs;
        if (
            OutputFlags.Plots.In(call) is { } folder
            && (
                folder == ""
                || File.Exists(folder)
                || !AtomicFile.CanWrite(Path.Combine(NearestFolder(Path.GetFullPath(folder)), "plot.svg"))
            )
        )
        {
            throw new UsageException($"{OutputFlags.Plots.Name} '{folder}' is not a folder that can be written to.");
        }

        Dictionary<string, string>? taken = null;
        foreach (var option in OutputFlags.Files)
        {
            if (option.In(call) is { } path and not "-")
            {
                taken ??= Claim(inputs);
                Check(option.Name, path, taken);
            }
        }
    }

    public Format Format { get; }

    public static Format? FormatOf(string? path) =>
        Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            ".json" => Format.Json,
            ".csv" => Format.Csv,
            _ => null,
        };

    /// <summary>Writes to the option's file, or to standard output if it names none.</summary>
    public void Write(Word option, Action<Stream> write)
    {
        if (option.In(call) is { } path and not "-")
        {
            AtomicFile.Write(path, write, draft => new Cleanup(draft));
        }
        else
        {
            write(call.Terminal.Output);
        }
    }

    public void Write(Word option, string text) => Write(option, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public void WriteIfAsked(Word option, Func<string> text)
    {
        if (call.Has(option))
        {
            Write(option, text());
        }
    }

    public void WritePlots(Func<IEnumerable<Reports.Plot>> plots)
    {
        if (OutputFlags.Plots.In(call) is { } folder)
        {
            Directory.CreateDirectory(folder);
            var taken = Claim(inputs);
            foreach (var plot in plots())
            {
                string path = Path.Combine(folder, plot.Name + ".svg");
                Check(OutputFlags.Plots.Name, path, taken);
                AtomicFile.Write(
                    path,
                    stream => stream.Write(Encoding.UTF8.GetBytes(plot.Svg)),
                    draft => new Cleanup(draft)
                );
            }
        }
    }

    public void WriteResult(
        Func<string> text,
        Action<Stream> json,
        Action<Stream> csv,
        Word? option = null,
        Format? format = null
    ) =>
        Write(
            option ?? OutputFlags.Output,
            (format ?? Format) switch
            {
                Format.Json => json,
                Format.Csv => csv,
                _ => stream => stream.Write(Encoding.UTF8.GetBytes(Terminal.Legible(text()) + "\n")),
            }
        );

    /// <summary>Writes the result of a fit or a comparison, which can also be a table for a paper.</summary>
    public void WriteFits(Func<string> text, Action<Stream> json, Action<Stream> csv, Func<TableFormat, string> table)
    {
        if (Format is Format.Markdown or Format.Latex)
        {
            Write(OutputFlags.Output, table(Format == Format.Latex ? TableFormat.Latex : TableFormat.Markdown));
            return;
        }

        WriteResult(text, json, csv);
        if (
            !call.Has(OutputFlags.FitFormat)
            && Path.GetExtension(OutputFlags.Output.In(call))?.ToLowerInvariant() is (".md" or ".tex") and var ending
        )
        {
            call.Terminal.Warn([
                new(
                    "plain-output",
                    $"The file holds plain text. For a table, add --format {(ending == ".md" ? "markdown" : "latex")}."
                ),
            ]);
        }
    }

    private static string NearestFolder(string path) =>
        Directory.Exists(path) ? path : NearestFolder(Path.GetDirectoryName(path)!);

    private static Dictionary<string, string> Claim(string[] inputs)
    {
        var taken = new Dictionary<string, string>(
            OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
        );
        foreach (string input in inputs)
        {
            // Standard input may be a file too, and Linux says which.
            taken[Resolve(input == "-" ? "/proc/self/fd/0" : input)] = "an input";
        }

        return taken;
    }

    private static void Check(string option, string path, Dictionary<string, string> taken)
    {
        string real = path == "" ? "" : Resolve(path);
        string? problem =
            path == "" ? "names no file"
            : Directory.Exists(path) ? "is a folder"
            : !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) ? "is in a folder that does not exist"
            : real != "/dev/null" && !taken.TryAdd(real, option) ? $"would overwrite {taken[real]}"
            : !AtomicFile.CanWrite(Path.GetFullPath(path)) ? "is in a folder that cannot be written to"
            : null;
        if (problem is not null)
        {
            throw new UsageException($"{option} '{path}' {problem}.");
        }
    }

    /// <summary>The path with every link followed, in its folders too.</summary>
    private static string Resolve(string path, int depth = 0)
    {
        string full = Path.GetFullPath(path);
        if (Path.GetDirectoryName(full) is not { } parent || depth > 40)
        {
            return full;
        }

        string folder = Resolve(parent, depth),
            place = Path.Combine(folder, Path.GetFileName(full));
        return new FileInfo(place).LinkTarget is { } target ? Resolve(Path.Combine(folder, target), depth + 1) : place;
    }

    /// <summary>Removes a half-written draft if Ctrl-C or a scheduler ends the process.</summary>
    private sealed class Cleanup(string draft) : IDisposable
    {
        private readonly PosixSignalRegistration interrupt = PosixSignalRegistration.Create(
            PosixSignal.SIGINT,
            _ => File.Delete(draft)
        );
        private readonly PosixSignalRegistration terminate = PosixSignalRegistration.Create(
            PosixSignal.SIGTERM,
            _ => File.Delete(draft)
        );

        public void Dispose()
        {
            interrupt.Dispose();
            terminate.Dispose();
        }
    }
}
