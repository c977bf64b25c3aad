using System.IO.Compression;
using PureHDF;

namespace Tests;

/// <summary>Files that are read in several pieces, held against the same values from code.</summary>
public sealed class LargeFileTests : IDisposable
{
    private const int Cells = 2700;
    private const int Genes = 200;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void GzipLosesNothingBetweenItsBuffers()
    {
        var random = new Random(1);
        var rows = Enumerable.Range(0, 30_000).Select(row => $"{random.Normal()},{random.Normal()},{row % 3}\n");
        byte[] text = Encoding.UTF8.GetBytes("X,Y,env\n" + string.Concat(rows));
        var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(text);
        }

        Same(Read(text), Read(packed.ToArray()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AStreamedMatrixGivesTheEffectsOfItsColumns(bool isSparse)
    {
        var random = new Random(2);
        string[] Labels(params string[] names) => random.GetItems(names, Cells);
        var (guides, batches) = (Labels("control", "a", "b"), Labels("p", "q", "r", "s"));
        string[] names = [.. Enumerable.Range(0, Genes).Select(gene => $"G{gene}")];
        double Count(int at) => random.Next(4) > 0 ? 0 : 1 + random.Next(batches[at / Genes][0] - 'n');
        double[] counts = [.. Enumerable.Range(0, Cells * Genes).Select(Count)];
        new H5File
        {
            ["X"] = isSparse ? Sparse(counts) : new H5Dataset(counts, fileDims: [Cells, Genes]),
            ["obs"] = new H5Group
            {
                ["_index"] = Enumerable.Range(0, Cells).Select(cell => $"cell{cell}").ToArray(),
                ["guide"] = guides,
                ["batch"] = batches,
                Attributes = { ["_index"] = "_index" },
            },
            ["var"] = new H5Group { ["_index"] = names, Attributes = { ["_index"] = "_index" } },
        }.Write(scratch["cells.h5ad"]);

        var columns = names
            .Index()
            .ToDictionary(gene => gene.Item, gene => counts.Where((_, at) => at % Genes == gene.Index).ToArray());
        var textControls = new Dictionary<string, string[]> { ["batch"] = batches };
        var fromCode = Study.FromColumns(columns, names[^1], guides, new() { TextControls = textControls });
        var fromFile = Table.ReadStudy(
            [scratch["cells.h5ad"]],
            new() { Environment = "guide", Controls = ["batch"] },
            new() { MemoryBudget = 1 }
        );
        Close(Effects(fromCode), Effects(fromFile));
    }

    private static H5Group Sparse(double[] counts)
    {
        int[] filled = [.. Enumerable.Range(0, counts.Length).Where(at => counts[at] > 0)];
        int Start(int cell) => Array.BinarySearch(filled, cell * Genes) is var place && place >= 0 ? place : ~place;
        return new()
        {
            ["data"] = Array.ConvertAll(filled, at => counts[at]),
            ["indices"] = Array.ConvertAll(filled, at => at % Genes),
            ["indptr"] = Enumerable.Range(0, Cells + 1).Select(Start).ToArray(),
            Attributes = { ["encoding-type"] = "csr_matrix", ["shape"] = new long[] { Cells, Genes } },
        };
    }

    private static IEnumerable<double> Effects(Study study) =>
        study
            .TotalEffects(new() { Baseline = "control" })
            .Effects.OrderBy(effect => (effect.Label, effect.Gene))
            .SelectMany(effect => new[] { effect.Estimate, effect.StdError });
}
