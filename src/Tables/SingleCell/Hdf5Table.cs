using PureHDF;
using PureHDF.VOL.Native;

namespace CausalDantzig.Tables;

/// <summary>AnnData's .h5ad and Cell Ranger's .h5.</summary>
internal sealed class Hdf5Table(Bytes bytes)
{
    private const string Format = "an AnnData or Cell Ranger file";
    private const int EntriesPerSlice = 1 << 20;

    public static ITable Open(Bytes bytes, Reading reading)
    {
        var table = new Hdf5Table(bytes);
        return table.With(file =>
            file.LinkExists("obs") && file.LinkExists("var") ? table.OfAnnData(file, reading)
            : file.Children()
                .OfType<IH5Group>()
                .Where(group => group.LinkExists("barcodes") && group.LinkExists("indptr"))
                .ToArray()
                is [var matrix]
                ? table.OfCellRanger(matrix)
            : throw bytes.Origin.Fault(
                "it is an HDF5 file, but neither AnnData nor one matrix of Cell Ranger; export it as .h5ad, CSV or Parquet"
            )
        );
    }

    private static string? Attribute(IH5Object owner, string name) =>
        owner.AttributeExists(name) ? owner.Attribute(name).Read<string>() : null;

    private static long[] Shape(IH5Object matrix) =>
        matrix is IH5Dataset dense ? Array.ConvertAll(dense.Space.Dimensions, size => (long)size)
        : matrix.Attribute(matrix.AttributeExists("shape") ? "shape" : "h5sparse_shape") is var shape
        && shape.Type.Size == 8
            ? shape.Read<long[]>()
        : Array.ConvertAll(shape.Read<int[]>(), size => (long)size);

    private static string[] Names(TypedColumn column, long count) =>
        [.. Enumerable.Range(0, checked((int)count)).Select(row => Fields.Clean(column.Text(row)))];

    private T With<T>(Func<NativeFile, T> use) =>
        Decode(() =>
        {
            using var file = OpenFile();
            return use(file);
        });

    private T Decode<T>(Func<T> decode) =>
        bytes.Origin.Decode(Format, () => Hdf5Filters.Explained(bytes.Origin, decode));

    private NativeFile OpenFile() => H5File.Open(new BufferedStream(bytes.Open()));

    private Hdf5Array ArrayOf(IH5Object dataset) => new((NativeDataset)dataset, Limits.UnpackedBytes(bytes.Length));

    private MatrixTable OfAnnData(NativeFile file, Reading reading)
    {
        reading.Used.Add(nameof(ReadOptions.Layer));
        string[] layers = file.LinkExists("layers")
            ? [.. file.Group("layers").Children().Select(layer => layer.Name)]
            : [];
        string path =
            reading.Options.Layer is { } layer ? "layers/" + layers[Library.Find("layer", layers, [layer])[0]]
            : file.LinkExists("X") ? "X"
            : throw bytes.Origin.Fault(
                "it has no matrix X"
                    + (layers.Length > 0 ? $"; choose one of its layers ({Messages.List(layers)}) with `Layer`" : "")
            );
        if (file.Get("obs") is not IH5Group obs || file.Get("var") is not IH5Group variables)
        {
            throw bytes.Origin.Fault(
                "it has the layout of AnnData before 0.7; read it and write it again with a newer anndata"
            );
        }

        long[] shape = Shape(file.Get(path));
        string index = Attribute(obs, "_index") ?? "_index";
        var annotations = obs.Children()
            .Select(child => child.Name)
            .Where(name => name != index && name != "__categories")
            .Prepend(index)
            .Select(name => new Annotation(
                name,
                new(() => With(again => Column(again, again.Group("obs").Get(name), shape[0])))
            ));
        string[] genes = Names(
            Column(file, variables.Get(Attribute(variables, "_index") ?? "_index"), shape[1]),
            shape[1]
        );
        bool isByGene =
            (Attribute(file.Get(path), "encoding-type") ?? Attribute(file.Get(path), "h5sparse_format"))
            is "csc_matrix"
                or "csc";
        var held = new Lazy<SparseRows>(() =>
            With(again =>
                SparseRows.OfEntries((int)shape[0], genes.Length, EntriesByGene(again.Group(path), genes.Length))
            )
        );
        return new(
            bytes.Origin,
            checked((int)shape[0]),
            [.. annotations],
            genes,
            () => isByGene ? new((_, _) => held.Value.Fill) : OpenByCell(path, shape[0], genes.Length)
        );
    }

    /// <summary>Its matrix is genes by cells, compressed by column, which is cells by genes compressed by row.</summary>
    private MatrixTable OfCellRanger(IH5Group matrix)
    {
        string[] Strings(string path) => ArrayOf(matrix.Get(path)).Strings();
        var (barcodes, path, isRecent) = (Strings("barcodes"), matrix.Name, matrix.LinkExists("features"));
        string[] names = Strings(isRecent ? "features/name" : "gene_names");
        return CellRanger.Table(
            bytes.Origin,
            barcodes,
            names,
            isRecent ? Strings("features/feature_type") : [],
            () => OpenByCell(path, barcodes.Length, names.Length)
        );
    }

    /// <summary>A column of a data frame, in any of its encodings.</summary>
    private TypedColumn Column(NativeFile file, IH5Object stored, long rows)
    {
        TypedColumn Plain(IH5Object dataset, long? count) =>
            ArrayOf(dataset) is var array && (count ?? array.Length) == array.Length
                ? array.Column()
                : throw new InvalidDataException($"'{stored.Name}' does not match the matrix's shape");
        TypedColumn Coded(IH5Object codes, IH5Object categories)
        {
            long count = ArrayOf(categories is IH5Group masked ? masked.Get("values") : categories).Length;
            string[] names = Names(Column(file, categories, count), count);
            return TypedColumn.OfText(
                Array.ConvertAll(Plain(codes, rows).Numbers!, code => code < 0 ? null : names[(int)code])
            );
        }

        switch (stored)
        {
            case IH5Group group when group.LinkExists("codes"):
                return Coded(group.Get("codes"), group.Get("categories"));
            case IH5Group group:
                var (values, mask) = (Plain(group.Get("values"), rows), Plain(group.Get("mask"), rows).Numbers!);
                return new(
                    values.Numbers?.Select((value, row) => mask[row] == 0 ? value : double.NaN).ToArray(),
                    row => mask[row] == 0 ? values.Text(row) : null
                );
            default:
                return stored.AttributeExists("categories")
                    ? Coded(stored, file.Get(stored.Attribute("categories").Read<NativeObjectReference1>()))
                    : Plain(stored, rows);
        }
    }

    private long[] Starts(IH5Group matrix, long count)
    {
        long[] starts = ArrayOf(matrix.Get("indptr")).All<long>();
        bool isSound =
            starts.Length == count + 1
            && starts[0] == 0
            && starts[^1] <= ArrayOf(matrix.Get("data")).Length
            && starts.Skip(1).Zip(starts).All(pair => pair.First >= pair.Second);
        return isSound ? starts : throw new InvalidDataException("the matrix's index does not match its shape");
    }

    private IEnumerable<(long Cell, long Gene, double Value)> EntriesByGene(IH5Group matrix, int genes)
    {
        var (starts, indices, data, gene) = (
            Starts(matrix, genes),
            ArrayOf(matrix.Get("indices")),
            ArrayOf(matrix.Get("data")),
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
            var file = OpenFile();
            var read = file.Get(path) is IH5Group sparse
                ? SparseReader(sparse, cells, genes)
                : DenseReader(ArrayOf(file.Get(path)), genes);
            return new CountReader((start, count) => Decode(() => read(start, count)), file);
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

    private Func<int, int, CountFiller> SparseReader(IH5Group matrix, long cells, int genes)
    {
        var (starts, indices, data) = (
            Starts(matrix, cells),
            ArrayOf(matrix.Get("indices")),
            ArrayOf(matrix.Get("data"))
        );
        return (start, count) =>
        {
            int entries = checked((int)(starts[start + count] - starts[start]));
            var rows = new SparseRows(
                start,
                starts[start..(start + count + 1)],
                indices.Read<int>(starts[start], entries),
                data.Read<double>(starts[start], entries)
            );
            return rows.Genes.AsSpan().ContainsAnyExceptInRange(0, Math.Max(0, genes - 1))
                ? throw new InvalidDataException("an entry lies outside the matrix")
                : rows.Fill;
        };
    }
}
