namespace CausalDantzig.Kernels;

/// <summary>
/// Products of row-major matrices, on the moment kernel's tiles. Each entry is summed in one order whatever the threads.
/// </summary>
internal static unsafe class Products
{
    // Below this many multiplications, compiling and packing would take longer than a plain loop.
    private const long SmallWork = 40_000;
    private const int FewestColumns = 4;

    // Up to this width a row is too short for vectors, and each sum is better kept in a register.
    private const int Narrow = 4;
    private const int SlabDepth = 384;
    private const int ColumnsPerJob = 96;
    private const int TransposeTile = 16;

    /// <summary>Adds leftᵀ · right to the destination. Both have the same number of rows.</summary>
    public static void AddInner(double[] left, int leftWidth, double[] right, int rightWidth, double[] destination)
    {
        if ((long)left.Length * rightWidth >= SmallWork && leftWidth >= FewestColumns)
        {
            AddInner(left, leftWidth, right, rightWidth, destination, Routes.Best, Workers.Allowance);
            return;
        }

        if (leftWidth <= Narrow && rightWidth <= Narrow)
        {
            AddNarrowInner(left, leftWidth, right, rightWidth, destination);
            return;
        }

        for (int row = 0; row * leftWidth < left.Length; row++)
        {
            for (int i = 0; i < leftWidth; i++)
            {
                Spans.AddScaled(
                    left[(row * leftWidth) + i],
                    right.AsSpan(row * rightWidth, rightWidth),
                    destination.AsSpan(i * rightWidth)
                );
            }
        }
    }

    public static void AddInner(
        double[] left,
        int leftWidth,
        double[] right,
        int rightWidth,
        double[] destination,
        Route route,
        int threads,
        bool isUpperOnly = false
    )
    {
        var product = PanelProduct.For(route);
        int count = left.Length / leftWidth,
            lanes = product.Lanes,
            panelsPerJob = ColumnsPerJob / lanes;
        int leftPanels = (leftWidth + lanes - 1) / lanes,
            rightPanels = (rightWidth + lanes - 1) / lanes;
        int slabs = (count + SlabDepth - 1) / SlabDepth,
            depth = (count + slabs - 1) / slabs;
        nint panelLength = (depth | 1) * lanes;
        using var packedLeft = new AlignedBuffer(panelLength * leftPanels);
        using var packedRight = new AlignedBuffer(panelLength * rightPanels);
        double[] origin = new double[Math.Max(leftWidth, rightWidth) + lanes];
        threads = (long)left.Length * rightWidth < 100 * SmallWork ? 1 : threads;

        for (int start = 0; start < count; start += depth)
        {
            int first = start,
                filled = Math.Min(depth, count - start);
            void Pack(int side)
            {
                var (values, width, packed) =
                    side == 0 ? (left, leftWidth, packedLeft) : (right, rightWidth, packedRight);
                fixed (
                    double* rows = values,
                        zero = origin,
                        unusedSums = new double[origin.Length]
                )
                {
                    product.Pack(
                        rows + ((nint)first * width),
                        null,
                        filled,
                        width,
                        zero,
                        unusedSums,
                        packed.Pointer,
                        panelLength
                    );
                }
            }

            void MultiplyColumns(int job)
            {
                fixed (double* output = destination)
                {
                    var panels = new Panels(packedLeft.Pointer, packedRight.Pointer, panelLength, filled);
                    int last = Math.Min(rightPanels, (job + 1) * panelsPerJob);
                    product.MultiplyAll(
                        panels,
                        job * panelsPerJob,
                        last,
                        output,
                        isUpperOnly ? Math.Min(leftWidth, last * lanes) : leftWidth,
                        rightWidth
                    );
                }
            }

            Workers.For(2, threads, default, Pack);
            Workers.For((rightPanels + panelsPerJob - 1) / panelsPerJob, threads, default, MultiplyColumns);
        }
    }

    /// <summary>Adds the diagonal of leftᵀ · right to the destination.</summary>
    public static void AddColumnDots(double[] left, double[] right, double[] destination)
    {
        for (int j = 0; j < destination.Length; j++)
        {
            double sum = 0;
            for (int at = j; at < left.Length; at += destination.Length)
            {
                sum += left[at] * right[at];
            }

            destination[j] += sum;
        }
    }

    /// <summary>left · right</summary>
    public static double[] Multiply(double[] left, int rows, int depth, double[] right, int width)
    {
        double[] product = LargeArray.Zeros(rows * width);
        if (width > Narrow)
        {
            AddInner(Transpose(left, rows, depth), rows, right, width, product);
            return product;
        }

        if (depth > Narrow)
        {
            double[] columns = Transpose(right, depth, width);
            for (int i = 0; i < rows; i++)
            {
                for (int j = 0; j < width; j++)
                {
                    product[(i * width) + j] = Spans.Dot(
                        left.AsSpan(i * depth, depth),
                        columns.AsSpan(j * depth, depth)
                    );
                }
            }

            return product;
        }

        for (int j = 0; j < width; j++)
        {
            for (int k = 0; k < depth; k++)
            {
                double weight = right[(k * width) + j];
                for (int from = k, to = j; to < product.Length; from += depth, to += width)
                {
                    product[to] += left[from] * weight;
                }
            }
        }

        return product;
    }

    /// <summary>matrix · vector</summary>
    public static double[] Apply(double[] matrix, int rows, int columns, double[] vector)
    {
        if (columns <= Narrow)
        {
            return Multiply(matrix, rows, columns, vector, 1);
        }

        var image = new double[rows];
        for (int i = 0; i < rows; i++)
        {
            image[i] = Spans.Dot(matrix.AsSpan(i * columns, columns), vector);
        }

        return image;
    }

    /// <summary>leftᵀ · right where that is symmetric. A large one is computed above the diagonal, and mirrored.</summary>
    public static double[] SymmetricInner(double[] left, double[] right, int width)
    {
        double[] product = LargeArray.Zeros(width * width);
        if (width <= ColumnsPerJob || left.Length == 0)
        {
            AddInner(left, width, right, width, product);
            return product;
        }

        AddInner(left, width, right, width, product, Routes.Best, Workers.Allowance, isUpperOnly: true);
        for (int top = 0; top < width; top += TransposeTile)
        {
            for (int j = top + 1; j < width; j++)
            {
                for (int i = top; i < Math.Min(j, top + TransposeTile); i++)
                {
                    product[(j * width) + i] = product[(i * width) + j];
                }
            }
        }

        return product;
    }

    public static double[] Transpose(double[] values, int rows, int columns)
    {
        double[] turned = LargeArray.Allocate(values.Length);
        for (int top = 0; top < rows; top += TransposeTile)
        {
            int bottom = Math.Min(rows, top + TransposeTile);
            for (int j = 0; j < columns; j++)
            {
                for (int i = top; i < bottom; i++)
                {
                    turned[(j * rows) + i] = values[(i * columns) + j];
                }
            }
        }

        return turned;
    }

    private static void AddNarrowInner(
        double[] left,
        int leftWidth,
        double[] right,
        int rightWidth,
        double[] destination
    )
    {
        for (int i = 0; i < leftWidth; i++)
        {
            for (int j = 0; j < rightWidth; j++)
            {
                double sum = destination[(i * rightWidth) + j];
                for (int from = i, other = j; from < left.Length; from += leftWidth, other += rightWidth)
                {
                    sum += left[from] * right[other];
                }

                destination[(i * rightWidth) + j] = sum;
            }
        }
    }
}
