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
            usual == Format.Markdown
                ? usual
                : (usual == Format.Text ? OutputFlags.FitFormat : OutputFlags.Format).In(call)
                    ?? FormatOf(OutputFlags.Output.In(call))
                    ?? usual;
        if (Format is not (Format.Markdown or Format.Latex) && Array.Find(TableFlags.All, call.Has) is { } flag)
        {
            throw new UsageException($"{flag.Name} needs --format markdown or --format latex.");
        }

        this.inputs = inputs;
        if (
            OutputFlags.Plots.In(call) is { } folder
            && (
                folder == ""
                || File.Exists(RealPath.Of(folder))
                || !AtomicFile.CanWrite(Path.Combine(NearestFolder(RealPath.Of(folder)), "plot.svg"))
            )
        )
        {
            throw new UsageException($"{OutputFlags.Plots.Name} '{folder}' is not a folder that can be written to.");
        }

        CheckFiles();
    }

    public Format Format { get; }

    public static Format? FormatOf(string? path) =>
        Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            ".json" => Format.Json,
            ".csv" => Format.Csv,
            _ => null,
        };

    /// <summary>Once the tables are read it also knows the files that belong to them, and that the call does not name.</summary>
    public void CheckFiles()
    {
        Dictionary<string, string>? taken = null;
        foreach (var option in OutputFlags.Files)
        {
            if (option.In(call) is { } path and not "-")
            {
                Check(option.Name, path, taken ??= Claim());
            }
        }
    }

    /// <summary>Writes to the option's file, or to standard output if it names none.</summary>
    public void Write(Word option, Action<Stream> write)
    {
        if (option.In(call) is { } path and not "-")
        {
            Check(option.Name, path, Claim());
            AtomicFile.Write(path, write, draft => new Cleanup(draft));
        }
        else
        {
            write(call.Terminal.Output);
        }
    }

    public void Write(Word option, string text) => Write(option, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    public void Write(PaperTable table)
    {
        Write(OutputFlags.Output, table.Text);
        Warn(table.Warnings);
    }

    public void Warn(IEnumerable<Warning> warnings) =>
        call.Terminal.Warn(warnings, wraps: Format is not (Format.Json or Format.Csv));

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
            Directory.CreateDirectory(RealPath.Of(folder));
            var taken = Claim();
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
    public void WriteFits(Func<string> text, Action<Stream> json, Action<Stream> csv, IEnumerable<Fit> fits)
    {
        if (Format is Format.Markdown or Format.Latex)
        {
            Write(
                ResultTable.Create(
                    Format == Format.Latex ? TableFormat.Latex : TableFormat.Markdown,
                    TableFlags.Layout(call),
                    fits
                )
            );
            return;
        }

        WriteResult(text, json, csv);
        if (
            !call.Has(OutputFlags.FitFormat)
            && Path.GetExtension(OutputFlags.Output.In(call))?.ToLowerInvariant() is (".md" or ".tex") and var ending
        )
        {
            Warn([
                new(
                    WarningCodes.PlainOutput,
                    $"The file holds plain text. For a table, add --format {(ending == ".md" ? "markdown" : "latex")}."
                ),
            ]);
        }
    }

    private static string NearestFolder(string path) =>
        Directory.Exists(path) ? path : NearestFolder(Path.GetDirectoryName(path)!);

    private Dictionary<string, string> Claim()
    {
        var taken = new Dictionary<string, string>(
            OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase
        );
        foreach (string input in inputs.Concat(call.Sources.SelectMany(source => source.FilesRead)))
        {
            // Standard input may be a file too, and Linux says which.
            taken[RealPath.Of(input == "-" ? "/proc/self/fd/0" : input, followsDevices: true)] = "an input";
        }

        return taken;
    }

    private static void Check(string option, string path, Dictionary<string, string> taken)
    {
        string place = RealPath.Of(path),
            real = RealPath.Of(path, followsDevices: true);
        string? problem =
            path == "" ? "names no file"
            : Directory.Exists(place) ? "is a folder"
            : !Directory.Exists(Path.GetDirectoryName(place)) ? "is in a folder that does not exist"
            : real != "/dev/null" && !taken.TryAdd(real, option) ? $"would overwrite {taken[real]}"
            : File.Exists(real)
            && taken.Keys.Any(input =>
                real.StartsWith(input + Path.DirectorySeparatorChar, StringComparison.Ordinal) && Inputs.MayBePart(real)
            )
                ? "would overwrite a file in an input folder"
            : AtomicFile.IsReadOnly(place) ? "is read-only"
            : !AtomicFile.CanWrite(place) ? "is in a folder that cannot be written to"
            : null;
        if (problem is not null)
        {
            throw new UsageException($"{option} '{path}' {problem}.");
        }
    }

    /// <summary>Removes a half-written draft if Ctrl-C, a closed terminal or a scheduler ends the process.</summary>
    private sealed class Cleanup(string draft) : IDisposable
    {
        private readonly PosixSignalRegistration[] watches = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP, PosixSignal.SIGQUIT],
            signal => PosixSignalRegistration.Create(signal, _ => File.Delete(draft))
        );

        public void Dispose() => Array.ForEach(watches, watch => watch.Dispose());
    }
}
