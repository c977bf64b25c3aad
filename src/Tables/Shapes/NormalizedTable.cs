namespace CausalDantzig.Tables;

/// <summary>A table in which each row's counts are scaled to one total. The library holds the rule.</summary>
internal sealed class NormalizedTable(
    ITable inner,
    HashSet<int> counted,
    Dictionary<Origin, List<double>> totals,
    double median
) : ITable
{
    public Origin Origin => inner.Origin;

    public string[] Header => inner.Header;

    public bool IsParsed => inner.IsParsed;

    public bool CanBeSparse => inner.CanBeSparse;

    /// <summary>One pass finds each row's total over the measured columns without another role, whether or not they are predictors.</summary>
    public static (ITable[] Tables, Normalization Normalization) Of(ITable[] tables, ColumnPlan plan, Reading reading)
    {
        int[] weights = plan.WeightSlot is { } slot ? [plan.Numbers[slot]] : [];
        int[] roles = [.. plan.Labels, .. plan.Numbers[plan.FirstControl..]];
        int[] excluded = plan.Schema.Find(plan.Roles.Exclude ?? []);
        var found = tables
            .Select(
                (table, t) =>
                {
                    // Excluding a gene from a matrix of counts does not change how deeply a cell was sequenced.
                    var others = plan
                        .Schema.FieldsOf(t, table is MatrixTable or JoinedTable ? roles : [.. roles, .. excluded])
                        .ToHashSet();
                    int[] fields =
                    [
                        .. Enumerable
                            .Range(0, table.Header.Length)
                            .Where(field =>
                                table.IsMeasured(field)
                                && !others.Contains(field)
                                && table.Header[field] != ""
                                && !Schema.IsIndex(table.Header[field], field)
                                && !Schema.IsSavedIndex(table.Header[field])
                            ),
                    ];
                    var request = plan.RequestOf(t);
                    var weightless = Weightless(
                        table,
                        request with
                        {
                            Numbers = plan.Schema.FieldsOf(t, weights),
                        },
                        reading
                    );
                    return Sum(
                        table,
                        request with
                        {
                            Numbers = fields,
                            WantsSparse = table.CanBeSparse,
                        },
                        weightless,
                        reading
                    );
                }
            )
            .ToArray();
        double median = NormalizationModule.medianTotal([.. found.SelectMany(table => table.Kept)]);
        return (
            [.. tables.Select((table, t) => new NormalizedTable(table, found[t].Counted, found[t].Totals, median))],
            new(
                median,
                CSharp.Interop.ToFSharp(
                    tables
                        .SelectMany((table, t) => found[t].Counted.Order().Select(field => table.Header[field]))
                        .Distinct()
                )
            )
        );
    }

    public IEnumerable<Func<Chunk>> Chunks(Request request)
    {
        int[] slots =
        [
            .. Enumerable.Range(0, request.Numbers.Length).Where(slot => counted.Contains(request.Numbers[slot])),
        ];
        return inner
            .Chunks(request with { WantsSparse = request.WantsSparse && slots.Length == request.Numbers.Length })
            .Select<Func<Chunk>, Func<Chunk>>(read =>
                () =>
                {
                    var chunk = read();
                    for (int row = 0; row < chunk.Rows; row++)
                    {
                        double factor = NormalizationModule.factor(median, totals[chunk.Origin][(int)chunk.Line(row)]);
                        var values = chunk.Stored(row);
                        if (chunk.Sparse is not null)
                        {
                            Kernels.Entries.Multiply(values, factor);
                            continue;
                        }

                        foreach (int slot in slots)
                        {
                            values[slot] *= factor;
                        }
                    }

                    return chunk;
                }
            );
    }

    /// <summary>The places of the rows without a weight, if the request has a column of weights.</summary>
    private static HashSet<(Origin, long)> Weightless(ITable table, Request request, Reading reading) =>
        [
            .. from chunk in request.Numbers is [] ? [] : reading.InOrder(table.Chunks(request))
            from row in Enumerable.Range(0, chunk.Rows)
            where !(chunk.At(row, 0) > 0)
            select (chunk.Origin, chunk.Line(row)),
        ];

    private static (HashSet<int> Counted, Dictionary<Origin, List<double>> Totals, List<double> Kept) Sum(
        ITable table,
        Request request,
        HashSet<(Origin, long)> weightless,
        Reading reading
    )
    {
        Dictionary<Origin, List<double>> totals = [];
        List<double> kept = [];
        bool areSmall = true,
            areWhole = true;
        var isCounted = new bool[request.Numbers.Length];
        var jobs = table
            .Chunks(request)
            .Select<Func<Chunk>, Func<RowTotals>>(read =>
                () => RowTotals.Of(read(), slot => table.Header[request.Numbers[slot]])
            );
        foreach (var (chunk, own, isSmall, isWhole) in reading.InOrder(jobs))
        {
            reading.Report(chunk.Fraction);
            var lines = totals.TryGetValue(chunk.Origin, out var known) ? known : totals[chunk.Origin] = [];
            (areSmall, areWhole) = (areSmall && isSmall, areWhole && isWhole);
            for (int slot = 0; slot < isCounted.Length; slot++)
            {
                isCounted[slot] |= chunk.Words[slot] == 0 && chunk.Missing[slot] < chunk.Rows;
            }

            for (int row = 0; row < chunk.Rows; row++)
            {
                lines.AddRange(new double[chunk.Line(row) - lines.Count]);
                lines.Add(own[row]);

                // A row without a label, such as an empty droplet, is dropped and must not move the median.
                int at = row;
                bool isKept =
                    Array.TrueForAll(chunk.Labels, column => column.Codes[at] >= 0)
                    && !weightless.Contains((chunk.Origin, chunk.Line(row)));
                kept.AddRange(isKept ? [lines[^1]] : []);
            }

            chunk.Release();
        }

        if (areSmall && !areWhole && !table.IsLogged)
        {
            reading.Notes.Add(
                (null, ReaderWarnings.AlreadyTransformed(table.Origin.Name, "its values are small and not whole"))
            );
        }

        return ([.. request.Numbers.Where((_, slot) => isCounted[slot])], totals, kept);
    }
}
