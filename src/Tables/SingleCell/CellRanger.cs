namespace CausalDantzig.Tables;

/// <summary>What Cell Ranger's two forms share, with each other and with AnnData that was made from them.</summary>
internal static class CellRanger
{
    public static MatrixTable Table(
        Origin origin,
        string[] barcodes,
        string[] names,
        string?[] kinds,
        Func<CountReader> open
    )
    {
        var (genes, openGenes) = GenesAmong(names, kinds, open);
        return new(origin, barcodes.Length, [new("barcode", new(TypedColumn.OfText(barcodes)))], genes, openGenes);
    }

    /// <summary>Guides and antibodies are counted in the same matrix, but are no genes, and are left out beside those.</summary>
    public static (string[] Names, Func<CountReader> Open) GenesAmong(
        string[] names,
        string?[] kinds,
        Func<CountReader> open
    )
    {
        const string Genes = "Gene Expression";
        int[] kept = [.. Enumerable.Range(0, names.Length)];
        kept = kinds.Contains(Genes) ? Array.FindAll(kept, feature => kinds[feature] == Genes) : kept;
        CountReader OpenGenes()
        {
            var all = open();
            CountFiller Read(int start, int count)
            {
                var fill = all.Read(start, count);
                int[]? slotOfFeature = null;
                return (cell, slotOfGene, row) =>
                    fill(
                        cell,
                        slotOfFeature ??= [
                            .. names.Select(
                                (_, feature) =>
                                    Array.BinarySearch(kept, feature) is >= 0 and var gene ? slotOfGene[gene] : -1
                            ),
                        ],
                        row
                    );
            }

            return kept.Length == names.Length ? all : all with { Read = Read, ReadSparse = null };
        }

        return (Array.ConvertAll(kept, feature => names[feature]), OpenGenes);
    }
}
