using System.Runtime.InteropServices;
using CausalDantzig.Kernels;

namespace Benchmarks;

/// <summary>The moment kernel, which also centres and fills both triangles, beside a bare dsyrk.</summary>
internal static class MomentRaces
{
    private const string OpenBlas = "libopenblas.so.0";
    private const int RowMajor = 101,
        Upper = 121,
        Transposed = 112;

    public static void Run()
    {
        Race(20_000, 500, target: 0.9);
        Race(1_639, 6_170, target: 0.9);
        Race(1_000_000, 50, target: 1.5);
        Race(5_000_000, 10, target: 1.5);
    }

    private static void Race(int rows, int width, double target)
    {
        var random = new Random(1);
        double[] table = new double[rows * width],
            mean = new double[width];

        // Both write to the kind of memory that the library uses.
        double[] centred = LargeArray.Allocate(width * width),
            raw = LargeArray.Allocate(width * width);
        for (int k = 0; k < table.Length; k++)
        {
            table[k] = random.NextDouble();
        }

        var source = new RowSource([table], width, null);
        var costs = Measuring.Race(
            warmUps: 3,
            rounds: 11,
            () =>
                Measuring.InProcess(() =>
                    MomentKernel.Compute(source, mean, centred, Environment.ProcessorCount, default)
                ),
            () =>
                Measuring.InProcess(() =>
                    Dsyrk(RowMajor, Upper, Transposed, width, rows, 1, table, width, 0, raw, width)
                )
        );

        int[] upper = [.. Enumerable.Range(0, raw.Length).Where(k => k / width <= k % width)];
        string work = $"Moments, {rows:n0} × {width:n0}";
        Measuring.RequireClose(
            work,
            upper.Select(k => centred[k] + (rows * mean[k / width] * mean[k % width])),
            upper.Select(k => raw[k]),
            1e-11
        );
        Scoreboard.Race(
            work,
            costs[0],
            $"OpenBLAS `dsyrk` ({Marshal.PtrToStringAnsi(CoreName())} kernel)",
            costs[1],
            target
        );
    }

    [DllImport(OpenBlas, EntryPoint = "cblas_dsyrk")]
    private static extern void Dsyrk(
        int order,
        int triangle,
        int transpose,
        int n,
        int k,
        double alpha,
        double[] a,
        int aStride,
        double beta,
        [In, Out] double[] c,
        int cStride
    );

    [DllImport(OpenBlas, EntryPoint = "openblas_get_corename")]
    private static extern nint CoreName();
}
