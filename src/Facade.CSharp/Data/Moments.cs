namespace CausalDantzig.CSharp;

/// <summary>The count, mean and covariance of some rows. They determine every point estimate.</summary>
public sealed class Moments
{
    internal Moments(Core.Moments inner) => Inner = inner;

    /// <summary>The number of rows.</summary>
    public long Count => MomentsModule.count(Inner);

    internal Core.Moments Inner { get; }

    /// <summary>The moments of a table. In a study, the target is the last column.</summary>
    public static Moments FromRows(double[][] rows) => new(MomentsModule.ofRows(Guard.Table(rows)).OrThrow());

    /// <summary>Moments from a count, a mean and a covariance with that count as its divisor.</summary>
    public static Moments Create(long count, ReadOnlySpan<double> mean, double[][] covariance) =>
        new(MomentsModule.create(count, mean.ToArray(), Guard.Table(covariance)).OrThrow());

    /// <summary>The mean of each column.</summary>
    public double[] Mean() => MomentsModule.mean(Inner);

    /// <summary>The covariance, with the count as its divisor.</summary>
    public double[][] Covariance() => MomentsModule.covariance(Inner);

    /// <summary>The moments of both sets of rows together.</summary>
    public Moments Merge(Moments other) => new(MomentsModule.merge(Inner, Guard.NotNull(other).Inner).OrThrow());

    /// <summary>The moments of the rows that remain when a part of them is taken away.</summary>
    public Moments Subtract(Moments part) => new(MomentsModule.subtract(Inner, Guard.NotNull(part).Inner).OrThrow());
}
