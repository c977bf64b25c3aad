namespace CausalDantzig.Cli;

/// <summary>
/// Most of a small fit's time goes to loading code, which a second core can do while the first reads the file.
/// </summary>
internal static class WarmUp
{
    public static void Start()
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(FitToyData) { IsBackground = true }.UnsafeStart();
        }
    }

    private static void FitToyData()
    {
        double[][] x =
        [
            [1],
            [2],
            [4],
            [3],
            [-9],
            [7],
            [12],
            [0],
        ];
        double[] y = [2, 1, 5, 3, -8, 9, 11, 2];
        Study.FromRows(x, y, ["a", "a", "a", "a", "b", "b", "b", "b"], ["X"]).Fit().Summary();
    }
}
