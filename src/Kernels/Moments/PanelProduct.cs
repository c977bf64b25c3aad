using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CausalDantzig.Kernels;

/// <summary>The packed columns of the two factors of a product, and the length and filled depth of each panel.</summary>
internal readonly unsafe struct Panels(double* left, double* right, nint length, int depth)
{
    public readonly double* Left = left,
        Right = right;
    public readonly nint Length = length;
    public readonly int Depth = depth;
}

/// <summary>
/// The cross-product of a slab of rows. Centred rows are packed into panels one vector wide,
/// and a tile of one panel by three is summed in registers.
/// </summary>
internal abstract unsafe class PanelProduct
{
    public abstract int Lanes { get; }

    public static PanelProduct For(Route route) =>
        route switch
        {
            Route.Vector512 => new PanelProduct<Lanes512, Vector512<double>>(),
            Route.Vector256 => new PanelProduct<Lanes256, Vector256<double>>(),
            _ => new PanelProduct<LanePair, LanePair>(),
        };

    /// <summary>
    /// Writes √w (row − origin) into the panels and adds w (row − origin) to the sums. The roots √w are null if all are 1.
    /// Origin and sums are padded to whole panels.
    /// </summary>
    public abstract void Pack(
        double* rows,
        double* roots,
        int count,
        int width,
        double* origin,
        double* sums,
        double* panels,
        nint panelLength
    );

    /// <summary>Adds the upper triangle's part that lies in the columns of panels first to last − 1.</summary>
    public abstract void MultiplyUpper(Panels panels, int first, int last, double* cross, int width);

    /// <summary>Adds all the rows of those columns.</summary>
    public abstract void MultiplyAll(Panels panels, int first, int last, double* product, int height, int width);
}

internal sealed unsafe class PanelProduct<TLanes, TVector> : PanelProduct
    where TLanes : ILanes<TVector>
    where TVector : struct
{
    // Few enough rows at a time for the hardware to prefetch each of them.
    private const int RowsPerSweep = 16;

    private interface ISpan
    {
        static abstract int Panels { get; }
    }

    public override int Lanes => TLanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Pack(
        double* rows,
        double* roots,
        int count,
        int width,
        double* origin,
        double* sums,
        double* panels,
        nint panelLength
    )
    {
        // The ragged last panel reads on into the next row. Those lanes reach only entries that are thrown away.
        int padded = (width + TLanes.Count - 1) / TLanes.Count * TLanes.Count;
        int safe = Math.Max(0, count - ((padded - 1) / width));
        for (int start = 0; start < safe; start += RowsPerSweep)
        {
            int sweep = Math.Min(RowsPerSweep, safe - start);
            double* panel = panels + (start * TLanes.Count);
            for (int column = 0; column < width; column += TLanes.Count, panel += panelLength)
            {
                TVector centre = TLanes.Load(origin + column),
                    sum = default;
                double* source = rows + ((nint)start * width) + column;
                if (roots is null)
                {
                    for (int row = 0; row < sweep; row++, source += width)
                    {
                        TVector value = TLanes.Subtract(TLanes.Load(source), centre);
                        TLanes.Store(value, panel + (row * TLanes.Count));
                        sum = TLanes.Add(sum, value);
                    }
                }
                else
                {
                    for (int row = 0; row < sweep; row++, source += width)
                    {
                        TVector root = TLanes.Broadcast(roots[start + row]),
                            value = TLanes.MultiplyAdd(root, TLanes.Subtract(TLanes.Load(source), centre), default);
                        TLanes.Store(value, panel + (row * TLanes.Count));
                        sum = TLanes.MultiplyAdd(root, value, sum);
                    }
                }

                TLanes.Store(TLanes.Add(sum, TLanes.Load(sums + column)), sums + column);
            }
        }

        for (int row = safe; row < count; row++)
        {
            double root = roots is null ? 1 : roots[row];
            for (int column = 0; column < width; column++)
            {
                double value = root * (rows[((nint)row * width) + column] - origin[column]);
                panels[(column / TLanes.Count * panelLength) + (row * TLanes.Count) + (column % TLanes.Count)] = value;
                sums[column] += root * value;
            }
        }
    }

    public override void MultiplyUpper(Panels panels, int first, int last, double* cross, int width) =>
        Multiply(panels, first, last, cross, Math.Min(width, last * TLanes.Count), width, diagonalStep: 1);

    public override void MultiplyAll(Panels panels, int first, int last, double* product, int height, int width) =>
        Multiply(panels, first, last, product, height, width, diagonalStep: 0);

    /// <summary>Row i of tiles starts no further left than panel i · diagonalStep.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Multiply(
        Panels panels,
        int first,
        int last,
        double* cross,
        int height,
        int width,
        int diagonalStep
    )
    {
        int lanes = TLanes.Count;
        var (panelLength, depth) = (panels.Length, panels.Depth);
        double* edge = stackalloc double[3 * lanes * lanes];
        for (int i = 0; i * lanes < height; i++)
        {
            for (int j = Math.Max(i * diagonalStep, first), span; j < last; j += span)
            {
                // Four remaining panels go as two and two: a tile of one wastes half of the multipliers.
                span = last - j == 4 ? 2 : Math.Min(3, last - j);
                double* output = cross + ((nint)i * lanes * width) + (j * lanes);
                bool ragged = (j + span) * lanes > width || (i + 1) * lanes > height;
                if (ragged)
                {
                    new Span<double>(edge, 3 * lanes * lanes).Clear();
                }

                double* left = panels.Left + (i * panelLength),
                    right = panels.Right + (j * panelLength),
                    target = ragged ? edge : output;
                nint stride = ragged ? 3 * lanes : width;
                switch (span)
                {
                    case 3:
                        Tile<Three>(left, right, panelLength, depth, target, stride);
                        break;
                    case 2:
                        Tile<Two>(left, right, panelLength, depth, target, stride);
                        break;
                    default:
                        Tile<One>(left, right, panelLength, depth, target, stride);
                        break;
                }

                for (int row = 0; ragged && row < Math.Min(lanes, height - (i * lanes)); row++)
                {
                    for (int column = 0; column < Math.Min(span * lanes, width - (j * lanes)); column++)
                    {
                        output[((nint)row * width) + column] += edge[(row * stride) + column];
                    }
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Tile<TSpan>(
        double* left,
        double* right,
        nint panelLength,
        int depth,
        double* output,
        nint stride
    )
        where TSpan : ISpan
    {
        TVector c00 = default,
            c01 = default,
            c02 = default;
        TVector c10 = default,
            c11 = default,
            c12 = default;
        TVector c20 = default,
            c21 = default,
            c22 = default;
        TVector c30 = default,
            c31 = default,
            c32 = default;
        TVector c40 = default,
            c41 = default,
            c42 = default;
        TVector c50 = default,
            c51 = default,
            c52 = default;
        TVector c60 = default,
            c61 = default,
            c62 = default;
        TVector c70 = default,
            c71 = default,
            c72 = default;
        for (double* end = left + (depth * TLanes.Count); left < end; left += TLanes.Count, right += TLanes.Count)
        {
            TVector b0 = TLanes.Load(right);
            TVector b1 = TSpan.Panels > 1 ? TLanes.Load(right + panelLength) : default;
            TVector b2 = TSpan.Panels > 2 ? TLanes.Load(right + (2 * panelLength)) : default;
            Step<TSpan>(left[0], b0, b1, b2, ref c00, ref c01, ref c02);
            Step<TSpan>(left[1], b0, b1, b2, ref c10, ref c11, ref c12);
            Step<TSpan>(left[2], b0, b1, b2, ref c20, ref c21, ref c22);
            Step<TSpan>(left[3], b0, b1, b2, ref c30, ref c31, ref c32);
            if (TLanes.Count == 8)
            {
                Step<TSpan>(left[4], b0, b1, b2, ref c40, ref c41, ref c42);
                Step<TSpan>(left[5], b0, b1, b2, ref c50, ref c51, ref c52);
                Step<TSpan>(left[6], b0, b1, b2, ref c60, ref c61, ref c62);
                Step<TSpan>(left[7], b0, b1, b2, ref c70, ref c71, ref c72);
            }
        }

        Flush<TSpan>(output, c00, c01, c02);
        Flush<TSpan>(output + stride, c10, c11, c12);
        Flush<TSpan>(output + (2 * stride), c20, c21, c22);
        Flush<TSpan>(output + (3 * stride), c30, c31, c32);
        if (TLanes.Count == 8)
        {
            Flush<TSpan>(output + (4 * stride), c40, c41, c42);
            Flush<TSpan>(output + (5 * stride), c50, c51, c52);
            Flush<TSpan>(output + (6 * stride), c60, c61, c62);
            Flush<TSpan>(output + (7 * stride), c70, c71, c72);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TSpan>(
        double value,
        TVector b0,
        TVector b1,
        TVector b2,
        ref TVector c0,
        ref TVector c1,
        ref TVector c2
    )
        where TSpan : ISpan
    {
        TVector a = TLanes.Broadcast(value);
        c0 = TLanes.MultiplyAdd(a, b0, c0);
        if (TSpan.Panels > 1)
        {
            c1 = TLanes.MultiplyAdd(a, b1, c1);
        }

        if (TSpan.Panels > 2)
        {
            c2 = TLanes.MultiplyAdd(a, b2, c2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Flush<TSpan>(double* output, TVector c0, TVector c1, TVector c2)
        where TSpan : ISpan
    {
        TLanes.Store(TLanes.Add(TLanes.Load(output), c0), output);
        if (TSpan.Panels > 1)
        {
            TLanes.Store(TLanes.Add(TLanes.Load(output + TLanes.Count), c1), output + TLanes.Count);
        }

        if (TSpan.Panels > 2)
        {
            TLanes.Store(TLanes.Add(TLanes.Load(output + (2 * TLanes.Count)), c2), output + (2 * TLanes.Count));
        }
    }

    private readonly struct One : ISpan
    {
        public static int Panels => 1;
    }

    private readonly struct Two : ISpan
    {
        public static int Panels => 2;
    }

    private readonly struct Three : ISpan
    {
        public static int Panels => 3;
    }
}
