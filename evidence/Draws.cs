namespace Evidence;

internal static class Draws
{
    public static double Normal(this Random random) => MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1);

    public static double Between(this Random random, double low, double high) =>
        low + ((high - low) * random.NextDouble());

    public static double Signed(this Random random, double low, double high) =>
        random.Between(low, high) * ((2 * random.Next(2)) - 1);

    /// <summary>Nearby seeds of <see cref="Random"/> give related streams, and those of the Mersenne twister do not.</summary>
    public static Random From(int seed) => new MathNet.Numerics.Random.MersenneTwister(seed, threadSafe: false);

    public static T[] Fill<T>(int count, Func<int, T> draw) => [.. Enumerable.Range(0, count).Select(draw)];
}
