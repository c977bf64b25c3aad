using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace CausalDantzig.Kernels;

/// <summary>The vector width that a kernel runs on.</summary>
internal enum Route
{
    Portable,
    Vector256,
    Vector512,
}

internal static class Routes
{
    public static Route Best =>
        Vector512.IsHardwareAccelerated ? Route.Vector512
        : Vector256.IsHardwareAccelerated ? Route.Vector256
        : Route.Portable;
}

/// <summary>The few vector operations that the kernels need, so that each is written once for every route.</summary>
internal unsafe interface ILanes<TVector>
    where TVector : struct
{
    static abstract int Count { get; }

    static abstract TVector Load(double* source);

    static abstract TVector Broadcast(double value);

    static abstract void Store(TVector value, double* destination);

    static abstract TVector Add(TVector left, TVector right);

    static abstract TVector Subtract(TVector left, TVector right);

    static abstract TVector MultiplyAdd(TVector left, TVector right, TVector addend);
}

internal readonly unsafe struct Lanes512 : ILanes<Vector512<double>>
{
    public static int Count => 8;

    public static Vector512<double> Load(double* source) => Vector512.Load(source);

    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    public static void Store(Vector512<double> value, double* destination) => value.Store(destination);

    public static Vector512<double> Add(Vector512<double> left, Vector512<double> right) => left + right;

    public static Vector512<double> Subtract(Vector512<double> left, Vector512<double> right) => left - right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> MultiplyAdd(
        Vector512<double> left,
        Vector512<double> right,
        Vector512<double> addend
    ) => Vector512.MultiplyAddEstimate(left, right, addend);
}

internal readonly unsafe struct Lanes256 : ILanes<Vector256<double>>
{
    public static int Count => 4;

    public static Vector256<double> Load(double* source) => Vector256.Load(source);

    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    public static void Store(Vector256<double> value, double* destination) => value.Store(destination);

    public static Vector256<double> Add(Vector256<double> left, Vector256<double> right) => left + right;

    public static Vector256<double> Subtract(Vector256<double> left, Vector256<double> right) => left - right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> MultiplyAdd(
        Vector256<double> left,
        Vector256<double> right,
        Vector256<double> addend
    ) => Vector256.MultiplyAddEstimate(left, right, addend);
}

/// <summary>Four lanes as two 128-bit registers: a 4 × 12 tile then fills 24 of Arm's 32.</summary>
internal readonly unsafe struct LanePair(Vector128<double> low, Vector128<double> high) : ILanes<LanePair>
{
    private readonly Vector128<double> low = low,
        high = high;

    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair Load(double* source) => new(Vector128.Load(source), Vector128.Load(source + 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair Broadcast(double value) => new(Vector128.Create(value), Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(LanePair value, double* destination)
    {
        value.low.Store(destination);
        value.high.Store(destination + 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair Add(LanePair left, LanePair right) => new(left.low + right.low, left.high + right.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair Subtract(LanePair left, LanePair right) => new(left.low - right.low, left.high - right.high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static LanePair MultiplyAdd(LanePair left, LanePair right, LanePair addend) =>
        new(
            Vector128.MultiplyAddEstimate(left.low, right.low, addend.low),
            Vector128.MultiplyAddEstimate(left.high, right.high, addend.high)
        );
}
