namespace CausalDantzig.Kernels;

/// <summary>
/// A symmetric matrix after Householder's reduction, from which eigenvalues are cheap and eigenvectors come singly.
/// </summary>
internal sealed class Tridiagonal
{
    private const double Epsilon = 2.220446049250313e-16;
    private const int MostSweeps = 60;
    private const int MostClimbs = 20;
    private const int InverseIterations = 3;

    // So many stay in the cache while the reflections stream past.
    private const int VectorsPerJob = 32;

    private readonly int size;
    private readonly double[] diagonal,
        beside;

    // Row k holds, right of the diagonal, the unit vector of reflection k.
    private readonly double[] reflections;

    /// <summary>Reads the upper triangle.</summary>
    public Tridiagonal(double[] matrix, int size)
    {
        (this.size, reflections, diagonal, beside) = (
            size,
            (double[])matrix.Clone(),
            new double[size],
            new double[size]
        );
        var work = new double[size];
        for (int k = 0; k < size; k++)
        {
            diagonal[k] = reflections[(k * size) + k];
            var axis = Axis(k);
            double length = Math.Sqrt(Spans.Dot(axis, axis));
            if (length == 0)
            {
                axis.Clear();
                continue;
            }

            beside[k] = -Math.CopySign(length, axis[0]);
            axis[0] -= beside[k];
            Normalise(axis);
            Reflect(k + 1, axis, work.AsSpan(0, axis.Length));
        }
    }

    /// <summary>The eigenvalues, ascending.</summary>
    public double[] Values()
    {
        double[] values = Diagonalise(null);
        Array.Sort(values);
        return values;
    }

    /// <summary>
    /// The least eigenvalue, for a fraction of the work. Laguerre's iteration climbs to it from below and never passes it.
    /// </summary>
    public double Least()
    {
        double least = double.PositiveInfinity,
            rounding = Epsilon * Norm();
        for (int i = 0; i < size; i++)
        {
            least = Math.Min(
                least,
                diagonal[i] - Math.Abs(beside[i]) - (i > 0 ? Math.Abs(beside[i - 1]) : 0) - rounding
            );
        }

        for (int round = 0; round < MostClimbs && double.IsFinite(least); round++)
        {
            double step = LaguerreStep(least);
            least += step;
            if (step <= rounding)
            {
                return least;
            }
        }

        // It slows down at an eigenvalue that is repeated.
        return Values()[0];
    }

    /// <summary>Orthonormal eigenvectors as rows, in the order of the values.</summary>
    public double[] Vectors()
    {
        double[] rotated = new double[size * size],
            sorted = new double[size * size];
        var order = new int[size];
        for (int k = 0; k < size; k++)
        {
            (rotated[(k * size) + k], order[k]) = (1, k);
        }

        double[] values = Diagonalise(rotated);
        Array.Sort(order, (left, right) => values[left].CompareTo(values[right]));
        for (int k = 0; k < size; k++)
        {
            Array.Copy(rotated, order[k] * size, sorted, k * size, size);
        }

        Workers.For(
            (size + VectorsPerJob - 1) / VectorsPerJob,
            size > 4 * VectorsPerJob ? Workers.Allowance : 1,
            default,
            job =>
                Restore(sorted.AsSpan((job * VectorsPerJob * size)..(Math.Min(size, (job + 1) * VectorsPerJob) * size)))
        );

        return sorted;
    }

    /// <summary>A unit eigenvector of one eigenvalue, by inverse iteration.</summary>
    public double[] VectorOf(double value)
    {
        var vector = new double[size];
        for (int i = 0; i < size; i++)
        {
            // No eigenvector is orthogonal to so irregular a start.
            vector[i] = 1 + Math.Sin(i + 1.0);
        }

        for (int round = 0; round < InverseIterations; round++)
        {
            SolveShifted(value, vector);
            Normalise(vector);
        }

        Restore(vector);
        return vector;
    }

    private static void Normalise(Span<double> vector)
    {
        double factor = 1 / Math.Sqrt(Spans.Dot(vector, vector));
        foreach (ref double entry in vector)
        {
            entry *= factor;
        }
    }

    /// <summary>The plain formula is several times faster, where its squares are in range.</summary>
    private static double Length(double x, double y) =>
        (x * x) + (y * y) is > 1e-280 and < 1e280 and var square ? Math.Sqrt(square) : double.Hypot(x, y);

    private Span<double> Axis(int k) => reflections.AsSpan((k * size) + k + 1, size - k - 1);

    private double Norm() => Math.Max(1e-150, (Spans.SumOfMagnitudes(diagonal) + Spans.SumOfMagnitudes(beside)) / size);

    /// <summary>From a point below every eigenvalue λ. The pivots of T − x multiply to Π(λ − x), and so give its derivatives.</summary>
    private double LaguerreStep(double x)
    {
        // A pivot's reciprocal, its two derivatives over itself, and the sums of 1/(λ − x) and of their squares.
        double reciprocal = 0,
            slope = 0,
            bend = 0,
            sum = 0,
            squares = 0;
        for (int i = 0; i < size; i++)
        {
            double taken = i == 0 ? 0 : beside[i - 1] * beside[i - 1] * reciprocal,
                pivot = diagonal[i] - x - taken;
            if (!(pivot > 0))
            {
                return 0;
            }

            reciprocal = 1 / pivot;
            (slope, bend) = (((taken * slope) - 1) * reciprocal, taken * (bend - (2 * slope * slope)) * reciprocal);
            (sum, squares) = (sum - slope, squares + (slope * slope) - bend);
        }

        return size / (sum + Math.Sqrt(Math.Max(0, (size - 1) * ((size * squares) - (sum * sum)))));
    }

    /// <summary>A ← (I − 2vvᵀ) A (I − 2vvᵀ) on the trailing upper triangle.</summary>
    private void Reflect(int first, ReadOnlySpan<double> axis, Span<double> image)
    {
        Span<double> Row(int i) => reflections.AsSpan(((first + i) * size) + first + i, size - first - i);
        image.Clear();
        for (int i = 0; i < axis.Length; i++)
        {
            image[i] += Spans.Dot(Row(i), axis[i..]);
            Spans.AddScaled(axis[i], Row(i)[1..], image[(i + 1)..]);
        }

        Spans.AddScaled(-Spans.Dot(axis, image), axis, image);
        for (int i = 0; i < axis.Length; i++)
        {
            Spans.AddScaled(-2 * axis[i], image[i..], Row(i));
            Spans.AddScaled(-2 * image[i], axis[i..], Row(i));
        }
    }

    /// <summary>From the tridiagonal's coordinates back to the matrix's.</summary>
    private void Restore(Span<double> vectors)
    {
        for (int k = size - 2; k >= 0; k--)
        {
            for (int start = k + 1; start < vectors.Length; start += size)
            {
                Spans.AddScaled(-2 * Spans.Dot(Axis(k), vectors[start..]), Axis(k), vectors[start..]);
            }
        }
    }

    /// <summary>Implicit QR steps with Wilkinson's shift. Each rotation is also applied to the rows, if any are given.</summary>
    private double[] Diagonalise(double[]? rows)
    {
        double[] d = (double[])diagonal.Clone(),
            e = (double[])beside.Clone();
        double floor = Epsilon * Epsilon * Norm();
        bool IsSplit(int i) => !(Math.Abs(e[i]) > floor + (Epsilon * (Math.Abs(d[i]) + Math.Abs(d[i + 1]))));
        for (int last = size - 1; last > 0; last--)
        {
            for (int sweep = 0; sweep < MostSweeps && !IsSplit(last - 1); sweep++)
            {
                int first = last - 1;
                while (first > 0 && !IsSplit(first - 1))
                {
                    first--;
                }

                double half = (d[last - 1] - d[last]) / 2,
                    off = e[last - 1];
                double x = d[first] - d[last] + (off * off / (half + Math.CopySign(double.Hypot(half, off), half))),
                    bulge = e[first];
                for (int k = first; k < last; k++)
                {
                    double length = Length(x, bulge),
                        c = length > 0 ? x / length : 1,
                        s = length > 0 ? bulge / length : 0;
                    if (k > first)
                    {
                        e[k - 1] = length;
                    }

                    double turn = (s * (d[k + 1] - d[k])) + (2 * c * e[k]);
                    (d[k], d[k + 1], e[k]) = (d[k] + (s * turn), d[k + 1] - (s * turn), (c * turn) - e[k]);
                    if (k + 1 < last)
                    {
                        (x, bulge, e[k + 1]) = (e[k], s * e[k + 1], c * e[k + 1]);
                    }

                    if (rows is not null)
                    {
                        Spans.Rotate(c, s, rows.AsSpan(k * size, size), rows.AsSpan((k + 1) * size, size));
                    }
                }
            }
        }

        return d;
    }

    /// <summary>Solves (T − shift) x = b in place, by rotations, which need no pivoting.</summary>
    private void SolveShifted(double shift, double[] b)
    {
        double[] main = new double[size],
            first = new double[size],
            second = new double[size];
        double tiny = Epsilon * Norm();
        (main[0], first[0]) = (diagonal[0] - shift, beside[0]);
        for (int k = 0; k + 1 < size; k++)
        {
            double length = double.Hypot(main[k], beside[k]),
                c = length > 0 ? main[k] / length : 1,
                s = length > 0 ? beside[k] / length : 0;
            double below = diagonal[k + 1] - shift;
            (main[k + 1], first[k + 1]) = ((c * below) - (s * first[k]), c * beside[k + 1]);
            (main[k], first[k], second[k]) = (length, (c * first[k]) + (s * below), s * beside[k + 1]);
            (b[k], b[k + 1]) = ((c * b[k]) + (s * b[k + 1]), (c * b[k + 1]) - (s * b[k]));
        }

        for (int k = size - 1; k >= 0; k--)
        {
            double known = (k + 1 < size ? first[k] * b[k + 1] : 0) + (k + 2 < size ? second[k] * b[k + 2] : 0);
            b[k] = ((tiny * b[k]) - known) / (Math.Abs(main[k]) > tiny ? main[k] : tiny);
        }
    }
}
