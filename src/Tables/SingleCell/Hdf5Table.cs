namespace CausalDantzig.Tables;

/// <summary>The matrices of AnnData's .h5ad and Cell Ranger's .h5.</summary>
internal sealed class Hdf5Table(Bytes bytes)
{
    public const string MuData =
        "a MuData file, which holds several AnnData objects; write one of them alone, as with mdata['rna'].write('rna.h5ad')";

    private const string Format = "an AnnData or Cell Ranger file";
    private const int EntriesPerSlice = 1 << 20;

    public Origin Origin => bytes.Origin;

    public static ITable Open(Bytes bytes, Reading reading)
    {
        var table = new Hdf5Table(bytes);
        return table.With(file =>
            file.IsGroup("mod") && file.Has("obs") ? throw bytes.Origin.Fault("it is " + MuData)
            : file.Has("obs") && file.Has("var") ? new AnnData(table, file, reading).Open()
            : Array.FindAll(
                file.Children("/"),
                name => file.Children(name) is var parts && parts.Contains("barcodes") && parts.Contains("indptr")
            )
                is [var matrix]
                ? table.OfCellRanger(file, matrix)
            : throw bytes.Origin.Fault(
                "it is an HDF5 file, but neither AnnData nor one matrix of Cell Ranger; export it as .h5ad, CSV or Parquet"
            )
        );
    }

    public T With<T>(Func<Hdf5File, T> use) =>
        Decode(() =>
        {
            using var file = new Hdf5File(bytes);
            return use(file);
        });

    /// <summary>A matrix that is stored by gene is sorted by cell once, and then held.</summary>
    public Func<CountReader> Matrix(Hdf5File file, string path, int cells, int genes)
    {
        bool isByGene =
            (file.Attribute(path, "encoding-type") ?? file.Attribute(path, "h5sparse_format")) is "csc_matrix" or "csc";
        var held = new Lazy<SparseRows>(() =>
            With(again => SparseRows.OfEntries(cells, genes, EntriesByGene(again, path, genes)))
        );
        return () => isByGene ? new((_, _) => held.Value.Fill) : OpenByCell(path, cells, genes);
    }

    private T Decode<T>(Func<T> decode) => Origin.Decode(Format, () => Hdf5Filters.Explained(Origin, decode));

    /// <summary>Its matrix is genes by cells, compressed by column, which is cells by genes compressed by row.</summary>
    private MatrixTable OfCellRanger(Hdf5File file, string path)
    {
        string[] Strings(string name) => file.Array($"{path}/{name}").Strings();
        var (barcodes, isRecent) = (Strings("barcodes"), file.Has(path + "/features"));
        string[] names = Strings(isRecent ? "features/name" : "gene_names");
        return CellRanger.Table(
            Origin,
            barcodes,
            names,
            isRecent ? Strings("features/feature_type") : [],
            () => OpenByCell(path, barcodes.Length, names.Length)
        );
    }

    private static long[] Starts(Hdf5File file, string path, long count)
    {
        long[] starts = file.Array(path + "/indptr").All<long>();
        bool isSound =
            starts.Length == count + 1
            && starts[0] == 0
            && starts[^1] <= file.Array(path + "/data").Length
            && starts.Skip(1).Zip(starts).All(pair => pair.First >= pair.Second);
        return isSound ? starts : throw new InvalidDataException("the matrix's index does not match its shape");
    }

    private static IEnumerable<(long Cell, long Gene, double Value)> EntriesByGene(
        Hdf5File file,
        string path,
        int genes
    )
    {
        var (starts, indices, data, gene) = (
            Starts(file, path, genes),
            file.Array(path + "/indices"),
            file.Array(path + "/data"),
            0
        );
        for (long first = 0; first < starts[^1]; first += EntriesPerSlice)
        {
            int count = (int)Math.Min(EntriesPerSlice, starts[^1] - first);
            var (cells, values) = (indices.Read<int>(first, count), data.Read<double>(first, count));
            for (int k = 0; k < count; k++)
            {
                while (starts[gene + 1] <= first + k)
                {
                    gene++;
                }

                yield return (cells[k], gene, values[k]);
            }
        }
    }

    private CountReader OpenByCell(string path, long cells, int genes) =>
        Decode(() =>
        {
            var file = new Hdf5File(bytes);
            if (file.IsGroup(path))
            {
                var sparse = SparseReader(file, path, cells, genes);
                SparseRows Read(int start, int count, bool rents) => Decode(() => sparse(start, count, rents));
                return new(
                    (start, count) => Read(start, count, rents: false).Fill,
                    file,
                    (start, count) => Read(start, count, rents: true)
                );
            }

            var dense = DenseReader(file.Array(path), genes);
            return new CountReader((start, count) => Decode(() => dense(start, count)), file);
        });

    private static Func<int, int, CountFiller> DenseReader(Hdf5Array matrix, int genes) =>
        (start, count) =>
        {
            double[] values = matrix.Read<double>(start, count);
            return (cell, slotOfGene, row) =>
            {
                for (int gene = 0; gene < genes; gene++)
                {
                    if (slotOfGene[gene] >= 0)
                    {
                        row[slotOfGene[gene]] = values[((cell - start) * genes) + gene];
                    }
                }
            };
        };

    private static Func<int, int, bool, SparseRows> SparseReader(Hdf5File file, string path, long cells, int genes)
    {
        var (starts, indices, data) = (
            Starts(file, path, cells),
            file.Array(path + "/indices"),
            file.Array(path + "/data")
        );
        return (start, count, rents) =>
        {
            int entries = checked((int)(starts[start + count] - starts[start]));
            var rows = new SparseRows(
                start,
                starts[start..(start + count + 1)],
                indices.Read<int>(starts[start], entries, rents),
                data.Read<double>(starts[start], entries, rents)
            );
            return rows.Genes.AsSpan(0, entries).ContainsAnyExceptInRange(0, Math.Max(0, genes - 1))
                ? throw new InvalidDataException("an entry lies outside the matrix")
                : rows;
        };
    }
}
