namespace CausalDantzig.Tables;

/// <summary>AnnData's layout: a matrix, and the data frames obs and var that describe its cells and its features.</summary>
internal sealed class AnnData(Hdf5Table table, Hdf5File file, Reading reading)
{
    private static readonly string[] SymbolColumns =
    [
        "gene_name",
        "gene_names",
        "gene_symbol",
        "gene_symbols",
        "feature_name",
        "symbol",
        "symbols",
        "gene",
        "gene_short_name",
    ];

    public MatrixTable Open()
    {
        reading.Used.Add(nameof(ReadOptions.Layer));
        string path = MatrixPath(),
            frame = path == "raw/X" ? "raw/var" : "var";
        if (!file.IsGroup("obs") || !file.IsGroup(frame))
        {
            throw table.Origin.Fault(
                "it has the layout of AnnData before 0.7; read it and write it again with a newer anndata"
            );
        }

        long[] shape = file.Shape(path);
        var (cells, features) = (checked((int)shape[0]), checked((int)shape[1]));
        string[] kinds = file.Children(frame).FirstOrDefault(name => name is "feature_types" or "feature_type")
            is { } column
            ? Texts(file, frame, column, features)
            : [];
        var (genes, open) = CellRanger.GenesAmong(
            FeatureNames(frame, features, cells),
            kinds,
            table.Matrix(file, path, cells, features)
        );
        var taken = genes.ToHashSet();
        RequireNoneOnlyInRaw(path, taken);
        string index = IndexOf("obs");
        Annotation Describe(string name)
        {
            string shown = taken.Contains(name) ? "obs." + name : name;
            reading.Notes.AddRange(
                shown != name && reading.Expected.Contains(name)
                    ? [(null, ReaderWarnings.AnnotationRenamed(name, shown))]
                    : []
            );
            return new(
                shown,
                new(() => table.With(again => Column(again, "obs", name, cells))),
                CodesOf(file, "obs", name) is not null
            );
        }

        return new(
            table.Origin,
            cells,
            [
                .. file.Children("obs")
                    .Where(name => name != index && name != "__categories")
                    .Prepend(index)
                    .Select(Describe),
            ],
            genes,
            open
        )
        {
            IsLogged = path == "X" && file.Children("uns").Contains("log1p"),
        };
    }

    /// <summary>The paths of a categorical column's codes and levels, in either encoding.</summary>
    private static (string Codes, string Levels)? CodesOf(Hdf5File file, string frame, string name) =>
        file.Children($"{frame}/{name}").Contains("codes") ? ($"{frame}/{name}/codes", $"{frame}/{name}/categories")
        : file.HasAttribute($"{frame}/{name}", "categories") ? ($"{frame}/{name}", $"{frame}/__categories/{name}")
        : null;

    private static string[] Texts(Hdf5File file, string frame, string name, int rows) =>
        Column(file, frame, name, rows) is var column
            ? [.. Enumerable.Range(0, rows).Select(row => Fields.Clean(column.Text(row)))]
            : [];

    private static TypedColumn Column(Hdf5File file, string frame, string name, int rows)
    {
        TypedColumn Plain(string path, int? count) =>
            file.Array(path) is var array && (count ?? array.Length) == array.Length
                ? array.Column()
                : throw new InvalidDataException($"'{name}' does not match the matrix's shape");
        TypedColumn Masked(string path, int? count)
        {
            if (!file.IsGroup(path))
            {
                return Plain(path, count);
            }

            var (values, mask) = (Plain(path + "/values", count), Plain(path + "/mask", count).Numbers!);
            return new(
                values.Numbers?.Select((value, row) => mask[row] == 0 ? value : double.NaN).ToArray(),
                row => mask[row] == 0 ? values.Text(row) : null
            );
        }

        if (CodesOf(file, frame, name) is not var (codes, path))
        {
            return Masked($"{frame}/{name}", rows);
        }

        var levels = Masked(path, null);
        Dictionary<int, string> names = [];
        return TypedColumn.OfText(
            Array.ConvertAll(
                Plain(codes, rows).Numbers!,
                code =>
                    code < 0
                        ? null
                        : names.GetValueOrDefault((int)code)
                            ?? (names[(int)code] = Fields.Clean(levels.Text((int)code)))
            )
        );
    }

    private string IndexOf(string frame) => file.Attribute(frame, "_index") ?? "_index";

    private string MatrixPath()
    {
        string[] layers = file.Children("layers"),
            choices = [.. layers, .. HasRaw() && !layers.Contains("raw") ? ["raw"] : Array.Empty<string>()];
        return reading.Options.Layer is { } layer
            ? Library.Find("layer", choices, [layer])[0] is var chosen && chosen < layers.Length
                ? "layers/" + layers[chosen]
                : "raw/X"
            : file.Has("X")
                ? "X"
                : throw table.Origin.Fault(
                    "it has no matrix X"
                        + (
                            choices.Length > 0
                                ? $"; choose one of its layers ({Messages.List(choices)}) with `Layer`"
                                : ""
                        )
                );
    }

    private bool HasRaw() => file.Children("raw").Contains("X") && file.IsGroup("raw/var");

    private void RequireNoneOnlyInRaw(string path, HashSet<string> genes)
    {
        string[] absent = [.. reading.Expected.Except(genes).Except(file.Children("obs"))];
        if (
            absent.Length > 0
            && path != "raw/X"
            && HasRaw()
            && Texts(file, "raw/var", IndexOf("raw/var"), (int)file.Shape("raw/X")[1])
                .Intersect(absent)
                .FirstOrDefault()
                is { } gene
        )
        {
            throw table.Origin.Fault(
                $"the gene {Origin.Quote(gene)} is only in its raw matrix; read that with `Layer = raw`"
            );
        }
    }

    /// <summary>The index, unless the names and labels in use are found only among the gene symbols.</summary>
    private string[] FeatureNames(string frame, int features, int cells)
    {
        string[] columns = file.Children(frame),
            ids = Texts(file, frame, IndexOf(frame), features);
        string? column = reading.Options.GeneNames switch
        {
            null => SymbolColumns
                .SelectMany(usual => columns.Where(name => name.Equals(usual, StringComparison.OrdinalIgnoreCase)))
                .FirstOrDefault(),
            "index" => null,
            var given => columns[Library.Find("column of var", columns, [given])[0]],
        };
        if (column is null)
        {
            return ids;
        }

        string[] symbols =
        [
            .. Texts(file, frame, column, features)
                .Zip(ids, (symbol, id) => MissingCodes.IsUsual(symbol) ? id : symbol),
        ];
        string[] labels =
        [
            .. file.Children("obs")
                .Intersect(reading.Expected, StringComparer.OrdinalIgnoreCase)
                .SelectMany(name => Texts(file, "obs", name, cells))
                .Distinct(),
        ];
        HashSet<string> used = new(
            [
                .. reading.Expected,
                .. labels,
                .. labels.SelectMany(label =>
                    label.Replace("sg", "+", StringComparison.Ordinal).Split("+|;_-.".ToCharArray())
                ),
            ],
            StringComparer.OrdinalIgnoreCase
        );
        return
            reading.Options.GeneNames is not null
            || (symbols.Except(ids).Any(used.Contains) && !ids.Except(symbols).Any(used.Contains))
            ? symbols
            : ids;
    }
}
