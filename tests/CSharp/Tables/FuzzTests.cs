namespace Tests;

/// <summary>Any bytes give a result or a clear error. FUZZ_RUNS sets the number of mutations of each file.</summary>
public class FuzzTests
{
    private static readonly int Runs = int.Parse(Environment.GetEnvironmentVariable("FUZZ_RUNS") ?? "300");

    private static readonly string[] Tokens =
    [
        "\"",
        ",",
        ";",
        "\n",
        "\r",
        "\t",
        " ",
        ".",
        "-",
        "e",
        "#",
        "# ",
        "1e999",
        "-1",
        "99999999999",
        "null",
        "[",
        "{",
        "\u0002",
        "\u0003",
    ];

    [Theory]
    [InlineData("Files/small.csv")]
    [InlineData("Files/small-duckdb.parquet")]
    [InlineData("Files/small-xlwt.xls")]
    [InlineData("Files/small-openpyxl.xlsx")]
    public void Tables(string name) =>
        Fuzz(
            _ => File.ReadAllBytes(Fixture(name)),
            bytes => Fit(bytes, new() { Sheet = "data" }),
            name.EndsWith(".xlsx", StringComparison.Ordinal)
        );

    [Fact]
    public void RowsThatLookLikeComments() =>
        Fuzz(_ => Trap.Bytes("hash-in-first-cell.csv"), bytes => Fit(bytes, new()));

    /// <summary>These mutations claim thousands of columns, and millions of rows.</summary>
    [Theory]
    [InlineData(1017)]
    [InlineData(2917)]
    public void AnOldWorkbookOfAnImpossibleSizeIsRefused(int seed) =>
        Assert.Contains(
            "far beyond",
            Assert
                .Throws<InvalidFileException>(() =>
                    Fit(
                        Mutate([.. File.ReadAllBytes(Fixture("Files/small-xlwt.xls"))], new Random(seed)),
                        new() { Sheet = "data" }
                    )
                )
                .Message
        );

    [Fact]
    public void LayoutsAndNumbers() => Fuzz(seed => new Dialect(seed).Bytes, bytes => Fit(bytes, new()));

    [Fact]
    public void TurnedTables() =>
        Fuzz(
            _ => "g,s1,s2,s3,s4\nX,1,2,4,9\nY,2,5,1,3\nenv,a,a,b,b\n"u8.ToArray(),
            bytes => Fit(bytes, new() { Transpose = true })
        );

    [Fact]
    public void GzipGivesTheSameTableOrNone()
    {
        byte[] plain = File.ReadAllBytes(Fixture("Files/small.csv"));
        Fuzz(_ => Dialect.Gzip(plain), bytes => Same(Read(plain), Read(bytes)), hasChecksum: true);
    }

    [Theory]
    [InlineData("model-v1.json")]
    [InlineData("model-v2.json")]
    public void Models(string name) =>
        Fuzz(
            _ => File.ReadAllBytes(Fixture("Stored/" + name)),
            bytes => Assert.NotEmpty(Model.FromJson(Encoding.UTF8.GetString(bytes)).ToJson())
        );

    /// <summary>The checksum is made right again, so that the mutations reach the reader behind it.</summary>
    [Fact]
    public void Shards()
    {
        string[] halves = File.ReadAllText(Fixture("Stored/shard-v1-1of2.json")).TrimEnd()[..^1].Split("\"content\":");
        var other = Shard.Load(Fixture("Stored/shard-v1-2of2.json"));
        Fuzz(
            _ => Encoding.UTF8.GetBytes(halves[1]),
            bytes =>
            {
                string content = Encoding.UTF8.GetString(bytes),
                    sum = Convert.ToHexStringLower(
                        System.Security.Cryptography.SHA256.HashData(Encoding.UTF8.GetBytes(content))
                    );
                var shard = Shard.FromJson(
                    $$"""{"format":"causal-dantzig-shard","version":1,"sha256":"{{sum}}","content":{{content}}}"""
                );
                Assert.NotEmpty(Shard.Merge(shard, other).Summary());
            }
        );
    }

    internal static void Fuzz(Func<int, byte[]> original, Action<byte[]> use, bool hasChecksum = false)
    {
        use(original(1));
        int accepted = 0;
        for (int seed = 1; seed <= Runs; seed++)
        {
            byte[] bytes =
                seed % 3 == 0
                    ? ChangeDigit([.. original(seed)], new Random(seed))
                    : Mutate([.. original(seed)], new Random(seed));
            long before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => use(bytes));
            Assert.True(error is null or CausalDantzigException, $"Seed {seed}: {error}");
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.True(allocated <= 1_000_000_000, $"Seed {seed} took {allocated} bytes: {error}");
            accepted += error is null ? 1 : 0;
        }

        // A reader that refused everything, or noticed nothing, would pass the rest.
        Assert.InRange(accepted, hasChecksum ? 0 : Runs / 5, Runs - (Runs / 10));
    }

    private static void Fit(byte[] bytes, ReadOptions options) =>
        Assert.All(Read(bytes, options: options).Fit().Estimates(), value => Assert.True(double.IsFinite(value)));

    /// <summary>A harmless change, in most places.</summary>
    private static byte[] ChangeDigit(byte[] bytes, Random random)
    {
        int[] digits = [.. Enumerable.Range(0, bytes.Length).Where(at => char.IsAsciiDigit((char)bytes[at]))];
        bytes[digits.Length > 0 ? digits[random.Next(digits.Length)] : 0] = (byte)random.Next('1', '9' + 1);
        return bytes;
    }

    private static byte[] Mutate(List<byte> bytes, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count),
                kind = random.Next(12);
            bytes.RemoveRange(
                at,
                kind == 0 ? bytes.Count - at
                    : kind < 3 ? 0
                    : 1
            );
            bytes.InsertRange(
                at,
                kind is 0 or 3 ? []
                    : kind < 6 ? Encoding.UTF8.GetBytes(Tokens[random.Next(Tokens.Length)])
                    : [(byte)(kind < 9 ? random.Next('0', '9' + 1) : random.Next(256))]
            );
        }

        return [.. bytes];
    }
}
