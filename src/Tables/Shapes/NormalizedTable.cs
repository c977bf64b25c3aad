namespace CausalDantzig.Tables;

/// <summary>A table in which each row's counts are scaled to one total. The library holds the rule.</summary>
internal sealed class NormalizedTable(
    ITable inner,
    HashSet<int> counted,
    Dictionary<Origin, List<double>> totals,
    double median
) : ITable
{
    private const double LargestLogarithm = 20;

    public Origin Origin => inner.Origin;

    public string[] Header => inner.Header;

    public bool IsParsed => inner.IsParsed;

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
                    return Sum(table, request with { Numbers = fields }, weightless, reading);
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
            .Chunks(request)
            .Select<Func<Chunk>, Func<Chunk>>(read =>
                () =>
                {
                    var chunk = read();
                    for (int row = 0; row < chunk.Rows; row++)
                    {
                        double factor = NormalizationModule.factor(median, totals[chunk.Origin][(int)chunk.Line(row)]);
                        var values = chunk.Numbers.AsSpan(row * chunk.Width, chunk.Width);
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
        HashSet<int> counted = [];
        Dictionary<Origin, List<double>> totals = [];
        List<double> kept = [];
        bool areSmall = true,
            areWhole = true;
        foreach (var chunk in reading.InOrder(table.Chunks(request)))
        {
            reading.Report(chunk.Fraction);
            var lines = totals.TryGetValue(chunk.Origin, out var known) ? known : totals[chunk.Origin] = [];
            counted.UnionWith(
                request.Numbers.Where((_, slot) => chunk.Words[slot] == 0 && chunk.Missing[slot] < chunk.Rows)
            );
            int[] numeric = [.. Enumerable.Range(0, chunk.Width).Where(slot => chunk.Words[slot] == 0)];
            areSmall =
                areSmall
                && Array.FindIndex(chunk.Numbers, 0, chunk.Rows * chunk.Width, value => value > LargestLogarithm) < 0;
            areWhole =
                areWhole
                && (
                    !areSmall
                    || Array.FindIndex(chunk.Numbers, 0, chunk.Rows * chunk.Width, value => value > Math.Floor(value))
                        < 0
                );
            if (Array.FindIndex(chunk.Numbers, 0, chunk.Rows * chunk.Width, value => value < 0) is >= 0 and var cell)
            {
                throw chunk.Origin.Fault(
                    "the value is negative, and `Normalize` is for counts",
                    chunk.Line(cell / chunk.Width),
                    table.Header[request.Numbers[cell % chunk.Width]]
                );
            }

            for (int row = 0; row < chunk.Rows; row++)
            {
                lines.AddRange(new double[chunk.Line(row) - lines.Count]);
                lines.Add(NormalizationModule.totalOf(numeric, row * chunk.Width, chunk.Numbers));

                // A row without a label, such as an empty droplet, is dropped and must not move the median.
                int at = row;
                bool isKept =
                    Array.TrueForAll(chunk.Labels, column => column.Codes[at] >= 0)
                    && !weightless.Contains((chunk.Origin, chunk.Line(row)));
                kept.AddRange(isKept ? [lines[^1]] : []);
            }
        }

        if (areSmall && !areWhole && !table.IsLogged)
        {
            reading.Notes.Add(
                (null, ReaderWarnings.AlreadyTransformed(table.Origin.Name, "its values are small and not whole"))
            );
        }

        return (counted, totals, kept);
    }
}
