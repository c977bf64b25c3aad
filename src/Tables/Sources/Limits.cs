namespace CausalDantzig.Tables;

/// <summary>Bounds far above real use, beyond which a table is refused before it can exhaust the machine.</summary>
internal static class Limits
{
    public const int Columns = 500_000;
    public const int Environments = 100_000;

    public static int Folds => CausalDantzig.Folds.most;

    /// <summary>Of a text control.</summary>
    public const int Levels = 100_000;
    public const int LineBytes = 16_000_000;

    public const string UnpackedRule = "it unpacks to more than 256 MB plus 300 times its size, which is the limit";

    public static long UnpackedBytes(long packed) => 256_000_000 + (300 * packed);
}
