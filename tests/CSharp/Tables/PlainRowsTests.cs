using BigInteger = System.Numerics.BigInteger;

namespace Tests;

/// <summary>The quick reader of large text, against the platform's parser and the general reader.</summary>
public class PlainRowsTests
{
    private static readonly string Padding = new('7', PlainNumbers.Margin);

    [Fact]
    public void ANumberOfUpTo23DigitsIsThePlatformsToTheLastBit()
    {
        var random = new Random(1);
        string Digits(int most) =>
            string.Concat(Enumerable.Range(0, random.Next(1, most + 1)).Select(_ => random.Next(10)));
        for (int run = 0; run < 400_000; run++)
        {
            string number =
                (run % 2 == 0 ? "-" : "")
                + random.Next(6) switch
                {
                    0 => Digits(35),
                    1 => $"{Digits(12)}.{Digits(25)}",
                    2 => $"0.{new string('0', random.Next(8))}{Digits(19)}",
                    3 => $"{random.NextInt64(1L << 52, 1L << 53)}.{random.GetItems(["5", "50", "49", "51"], 1)[0]}",
                    4 => NearTie(random),
                    _ => (random.NextDouble() * 100).ToString("f15"),
                };
            Assert.Equal(
                number.Count(char.IsDigit) <= 23 ? (number.Length, Bits(double.Parse(number))) : (0, 0),
                ReadNumber(number)
            );
        }
    }

    [Theory]
    [InlineData("-0", 2, -0.0)]
    [InlineData("-0.00", 5, -0.0)]
    [InlineData("1.5e3", 3, 1.5)]
    [InlineData("12-3", 2, 12)]
    [InlineData("5.", 0, 0)]
    [InlineData(".5", 0, 0)]
    [InlineData("-.5", 0, 0)]
    [InlineData("1.2.3", 0, 0)]
    [InlineData("-", 0, 0)]
    [InlineData("--1", 0, 0)]
    [InlineData("", 0, 0)]
    public void OnlyThePlainStartOfAFieldIsRead(string field, int length, double value) =>
        Assert.Equal((length, Bits(value)), ReadNumber(field));

    [Theory]
    [InlineData(",", ".", "\n", "1e-3,NA,2,a")]
    [InlineData(",", ".", "\r\n", "+1, 2 ,.5,b ")]
    [InlineData(";", ",", "\r", "1.000,5;5,;TRUE;a")]
    [InlineData("\t", ".", "\n", "# 1\t2\t3\ta")]
    [InlineData(",", ".", "\n", "")]
    [InlineData(",", ".", "\n", "1,2,3,a,,")]
    [InlineData("|", ".", "\n", "|2|3|a")]
    [InlineData(",", ".", "\n", "\"1\",2,3,\"a\"")]
    [InlineData(",", ".", "\n", "1,2,3,\"a\nb, c\"")]
    [InlineData(",", ".", "\r\n", "−1,2,3,é")]
    public void ALargeTableReadsAsItsQuotedCopyDoes(string delimiter, string mark, string end, string oddRow)
    {
        Study Large(string quote) =>
            Read(
                string.Join(
                    end,
                    Lines(delimiter, mark, quote)
                        .Index()
                        .Select(line => line.Index % 50_000 == 49_999 ? oddRow : line.Item)
                )
            );
        Same(Large("\""), Large(""));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void ACodeAndACounterAreSeenInAnyColumnOfALargeTable(int place)
    {
        var random = new Random(3);
        string Cell(int row, int column) =>
            column == place ? (row == 9_001 ? "-999" : $"{random.NextDouble():f6}")
            : column == 9 - place ? $"{row % 90}"
            : $"{random.NextDouble():f6}";
        var warnings = Read(
                "C0,C1,C2,C3,C4,C5,C6,C7,C8,Y,env\n"
                    + string.Concat(
                        Enumerable
                            .Range(0, 12_000)
                            .Select(row =>
                                $"{string.Join(',', Enumerable.Range(0, 10).Select(column => Cell(row, column)))},{row % 2}\n"
                            )
                    )
            )
            .Fit()
            .Warnings;
        string said = string.Join('\n', warnings.Select(warning => warning.Message));
        Assert.Matches($@"-999 in column 'C{place}' \(.*line 9003\)", said);
        Assert.Contains($"C{9 - place} only counts the rows", said);
    }

    [Theory]
    [InlineData("1,2x,3,a", "B", "'2x' is not a number")]
    [InlineData("1,2.3.4,3,a", "B", "'2.3.4' is not a number")]
    [InlineData("1,-,3,a", "B", "'-' is not a number")]
    [InlineData("1,2,3", "env", "cut short")]
    [InlineData("1,2,3,a,5", "env", "5 fields")]
    public void AFaultFarDownHasItsPlace(string row, string column, string cause)
    {
        var error = Assert.Throws<InvalidFileException>(() =>
            Read(
                string.Join("\r\n", Lines(",", ".", "").Index().Select(line => line.Index == 50_000 ? row : line.Item))
            )
        );
        Assert.Equal((50_001, column), (error.Line, error.Column));
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData("A,B,Y,env", 5_001)]
    [InlineData("\"A\",\"B\",\"Y\",\"env\"", 5_001)]
    [InlineData("\"A\r\n1,2,3,a\",B,Y,env", 5_002)]
    [InlineData("A title\r\nA,B,Y,env", 5_002)]
    public void AFaultInTheFirstBlockHasItsPlace(string header, long line)
    {
        string[] lines = [header, .. Lines(",", ".", "").Skip(1)];
        Assert.Equal(60_000, Read(string.Join("\r\n", lines)).Environments.Sum(part => part.Rows));
        lines[5_000] = "1,2x,3,a";
        Assert.Equal(line, Assert.Throws<InvalidFileException>(() => Read(string.Join("\r\n", lines))).Line);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(int.MaxValue)]
    public void RowsBeyondTheBudgetAreTheSameInEveryPass(int run)
    {
        // Rows of one length fill arrays of one length, which are then used again.
        var random = new Random(4);
        string Row(int row) =>
            $"{random.NextDouble():f15},{random.NextDouble():f15},{random.NextDouble():f15},{(row < 300_000 ? row / run % 2 : 1)}";
        string text = string.Join('\n', Enumerable.Range(0, 400_000).Select(Row).Prepend("A,B,Y,env"));
        Study kept = Read(text),
            streamed = Read(text, options: new() { MemoryBudget = 1_000_000 });
        Same(kept, streamed);
        Assert.Equal(kept.Fit().Summary(), streamed.Fit().Summary());
    }

    [Fact]
    public void BlocksOfOneEnvironmentAreTransformedToo()
    {
        static string Row(int row) => $"{(row % 2 == 0 ? 1 : 100)},{(row % 2 == 0 ? 4 : 1)},{row / 200_000}";
        var study = Read(
            string.Join('\n', Enumerable.Range(0, 400_000).Select(Row).Prepend("A,Y,env")),
            Roles with
            {
                Transform = Transform.Log,
            }
        );
        Assert.All(study.Moments(), part => Close([Math.Log(10), Math.Log(2)], part.Mean()));
    }

    private static long Bits(double value) => BitConverter.DoubleToInt64Bits(value);

    private static (int Length, long Bits) ReadNumber(string field) =>
        (
            PlainNumbers.Read(
                Encoding.ASCII.GetBytes($"{Padding}{field},{Padding}"),
                Padding.Length,
                (byte)'.',
                out double value
            ),
            Bits(value)
        );

    /// <summary>As near to halfway between two doubles as a decimal with so many places can be without being there.</summary>
    private static string NearTie(Random random)
    {
        // The halfway points are odd multiples of 2⁻ᵏ. One whose product with 5ᵖ is ±1 modulo 2ᵏ⁻ᵖ is all but a decimal.
        int places = random.Next(12, 23),
            k = random.Next(places + 30, 54 + (places / 4));
        BigInteger fives = BigInteger.Pow(5, places),
            modulus = BigInteger.One << (k - places),
            inverse = BigInteger.ModPow(fives, (modulus / 2) - 1, modulus),
            odd =
                (random.NextInt64(1L << 53, 1L << 54) / modulus * modulus)
                + (random.Next(2) == 0 ? inverse : modulus - inverse);
        string digits = (((odd * fives) + (modulus / 2)) / modulus).ToString().PadLeft(places + 1, '0');
        return $"{digits[..^places]}.{digits[^places..]}";
    }

    /// <summary>Several blocks of text.</summary>
    private static IEnumerable<string> Lines(string delimiter, string mark, string quote)
    {
        var random = new Random(2);
        string Number() => $"{random.NextDouble() - 0.5}".Replace(".", mark);
        return Enumerable
            .Range(0, 60_000)
            .Select(_ => string.Join(delimiter, Number(), Number(), Number(), quote + "ab"[random.Next(2)] + quote))
            .Prepend(string.Join(delimiter, "A", "B", "Y", "env"));
    }
}
