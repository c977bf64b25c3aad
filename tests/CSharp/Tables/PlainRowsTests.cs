namespace Tests;

/// <summary>The quick reader of large text, against the platform's parser and the general reader.</summary>
public class PlainRowsTests
{
    private static readonly string Padding = new('7', PlainNumbers.Margin);

    [Fact]
    public void ANumberIsThePlatformsToTheLastBitOrIsDeclined()
    {
        var random = new Random(1);
        string Digits(int most) =>
            string.Concat(Enumerable.Range(0, random.Next(1, most + 1)).Select(_ => random.Next(10)));
        int read = 0;
        for (int run = 0; run < 400_000; run++)
        {
            string number =
                (run % 2 == 0 ? "-" : "")
                + random.Next(5) switch
                {
                    0 => Digits(35),
                    1 => $"{Digits(12)}.{Digits(25)}",
                    2 => $"0.{new string('0', random.Next(8))}{Digits(19)}",

                    // Halfway between two doubles, or all but.
                    3 => $"{random.NextInt64(1L << 52, 1L << 53)}.{random.GetItems(["5", "50", "49", "51"], 1)[0]}",
                    _ => $"{random.NextDouble() * 100}",
                };
            byte[] text = Encoding.ASCII.GetBytes($"{Padding}{number},{Padding}");
            int length = PlainNumbers.FieldLength(text, Padding.Length, (byte)',');
            if (PlainNumbers.TryRead(text, Padding.Length, length, (byte)'.', out double value))
            {
                Assert.Equal(
                    (number.Length, BitConverter.DoubleToInt64Bits(double.Parse(number))),
                    (length, BitConverter.DoubleToInt64Bits(value))
                );
                read++;
            }
        }

        Assert.InRange(read, 200_000, 390_000);
    }

    [Theory]
    [InlineData(",", ".", "\n", "1e-3,NA,2,a")]
    [InlineData(",", ".", "\r\n", "+1, 2 ,.5,b ")]
    [InlineData(";", ",", "\r", "1.000,5;5,;TRUE;a")]
    [InlineData("\t", ".", "\n", "# 1\t2\t3\ta")]
    [InlineData(",", ".", "\n", "")]
    [InlineData(",", ".", "\n", "1,2,3,a,,")]
    [InlineData("|", ".", "\n", "|2|3|a")]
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
