namespace Tests;

internal sealed record TrapRow(int Number, double X, double Y, string Env, int Site);

/// <summary>One small simulated table, written in ways that each hold a trap for a reader.</summary>
internal static class Trap
{
    /// <summary>The row whose X a trap replaces by a missing value.</summary>
    public const int Spoilt = 7;

    public static IReadOnlyList<TrapRow> Rows { get; } = Simulate();

    /// <summary>The causal Dantzig of one predictor, centred between two environments, by its definition.</summary>
    public static double Slope(IEnumerable<TrapRow> rows)
    {
        double Shift(Func<TrapRow, double> other) =>
            rows.GroupBy(row => row.Env)
                .Select(part =>
                    part.Average(row => row.X * other(row)) - (part.Average(row => row.X) * part.Average(other))
                )
                .Aggregate((first, second) => first - second);
        return Shift(row => row.Y) / Shift(row => row.X);
    }

    public static IEnumerable<TrapRow> WithinSites() =>
        Rows.GroupBy(row => row.Site)
            .SelectMany(site =>
                site.Select(row =>
                    row with
                    {
                        X = row.X - site.Average(other => other.X),
                        Y = row.Y - site.Average(other => other.Y),
                    }
                )
            );

    public static string Csv(string header, Func<TrapRow, string> line, string? onlyEnv = null) =>
        $"{header}\n"
        + string.Concat(Rows.Where(row => row.Env == (onlyEnv ?? row.Env)).Select(row => line(row) + "\n"));

    public static string Write(Scratch scratch, string name)
    {
        File.WriteAllBytes(scratch[name], Bytes(name));
        return scratch[name];
    }

    public static byte[] Bytes(string name) =>
        Path.GetExtension(name) switch
        {
            ".parquet" => ParquetTrap.Bytes(name),
            ".xlsx" => WorkbookTrap.Bytes(name),
            ".gz" => BgzipWithoutItsEnd(Csv("X1,Y,env", Plain)),
            ".dta" => [.. "<stata_dta><header><release>118</release><byteorder>LSF</byteorder>"u8, .. new byte[64]],
            _ => Encoding.UTF8.GetBytes(Text(name)),
        };

    public static string Plain(TrapRow row) => $"{row.X},{row.Y},{row.Env}";

    private static string Missing(string code) =>
        Csv("X1,Y,env", row => row.Number == Spoilt ? $"{code},{row.Y},{row.Env}" : Plain(row));

    private static string Text(string name) =>
        name switch
        {
            "hash-in-first-cell.csv" => Csv(
                "id,X1,Y,env",
                row => $"{(row.Number % 3 == 1 ? "# " : "r")}{row.Number},{Plain(row)}"
            ),
            "index-saved-twice.csv" => Csv(",Unnamed: 0,X1,Y,env", row => $"{row.Number},{row.Number},{Plain(row)}"),
            "index-named.csv" => Csv("rownames,X1,Y,env", row => $"{row.Number + 1},{Plain(row)}"),
            "label-NA.csv" => Csv(
                "\"X1\",\"Y\",\"env\"",
                row => $"{row.X},{row.Y},\"{(row.Env == "a" ? "EU" : "NA")}\""
            ),
            "stata-missing.csv" => Missing(".a"),
            "sentinel-999.csv" => Missing("-999"),
            "control-integer-codes.csv" => Csv("X1,Y,env,site", row => $"{Plain(row)},{row.Site}"),
            "control-mixed-levels.csv" => Csv(
                "X1,Y,env,kids",
                row => $"{Plain(row)},{row.Site}{(row.Site == 3 ? "+" : "")}"
            ),
            "ols-collinear.csv" => Csv("X1,Y,env,X2", row => $"{Plain(row)},{2 * row.X}"),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        };

    /// <summary>One whole block, without the empty block that ends a bgzip file.</summary>
    private static byte[] BgzipWithoutItsEnd(string text)
    {
        var packed = new MemoryStream();
        using (var gzip = new System.IO.Compression.GZipStream(packed, System.IO.Compression.CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        const int PlainHeader = 10;
        byte[] body = packed.ToArray()[PlainHeader..];
        byte[] header = [0x1F, 0x8B, 8, 4, 0, 0, 0, 0, 0, 0xFF, 6, 0, .. "BC"u8, 2, 0];
        int lastByte = header.Length + 2 + body.Length - 1;
        return [.. header, (byte)lastByte, (byte)(lastByte >> 8), .. body];
    }

    private static TrapRow[] Simulate()
    {
        var random = new Random(1);
        TrapRow Draw(int number)
        {
            int site = random.Next(1, 4);
            double x = Math.Round((number < 20 ? 1 : 3) * Evidence.Draws.Normal(random), 3);
            return new(
                number,
                x,
                Math.Round((2 * x) + (site % 2) + Evidence.Draws.Normal(random), 3),
                number < 20 ? "a" : "b",
                site
            );
        }

        return [.. Enumerable.Range(0, 40).Select(Draw)];
    }
}
