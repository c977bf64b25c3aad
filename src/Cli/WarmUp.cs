namespace CausalDantzig.Cli;

/// <summary>
/// Most of a small fit's time goes to loading code, which a second core can do while the first reads the file.
/// </summary>
internal static class WarmUp
{
    public static void Start(bool analyzes)
    {
        if (Environment.ProcessorCount > 1)
        {
            new Thread(() => FitToyData(analyzes)) { IsBackground = true }.UnsafeStart();
        }
    }

    private static void FitToyData(bool analyzes)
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
            [5],
            [-4],
            [0],
        ];
        double[] y = [2, 1, 5, 3, -8, 9, 11, 6, -3, 2];
        var study = Study.FromRows(x, y, ["a", "a", "a", "a", "a", "b", "b", "b", "b", "b"], ["X"]);
        (analyzes ? study.Analyze() : study.Fit()).Summary();
    }
}
