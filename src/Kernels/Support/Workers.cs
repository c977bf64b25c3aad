using System.Runtime.ExceptionServices;

namespace CausalDantzig.Kernels;

internal static class Workers
{
    [ThreadStatic]
    private static int allowance;

    /// <summary>The threads that a matrix operator, which takes no such argument, may use. No result depends on it.</summary>
    public static int Allowance => Math.Max(1, allowance);

    public static T Allowing<T>(int threads, Func<T> work)
    {
        int before = allowance;
        allowance = threads;
        try
        {
            return work();
        }
        finally
        {
            allowance = before;
        }
    }

    /// <summary>Runs the jobs in index order as threads come free, and rethrows the first failure unwrapped.</summary>
    public static void For(int count, int threads, CancellationToken cancellation, Action<int> job)
    {
        int next = -1;
        ExceptionDispatchInfo? failure = null;

        void Drain()
        {
            try
            {
                int index;
                while (failure is null && (index = Interlocked.Increment(ref next)) < count)
                {
                    cancellation.ThrowIfCancellationRequested();
                    job(index);
                }
            }
            catch (Exception error)
            {
                Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
            }
        }

        if (Math.Min(count, threads) > 1)
        {
            InParallel(Math.Min(count, threads), Drain);
        }
        else
        {
            Drain();
        }

        failure?.Throw();
    }

    // Apart, so that a small fit never loads the parallel library.
    private static void InParallel(int threads, Action drain) => Parallel.For(0, threads, _ => drain());
}
