namespace CausalDantzig.Tables;

/// <summary>Looks for what people leave in their tables: codes for missing values, totals and row counters.</summary>
internal sealed class Suspects(ColumnPlan plan)
{
    private const int LeastRows = 8;
    private const double CounterShare = 0.95;

    private readonly Column[] columns = Array.ConvertAll(plan.Numbers, _ => new Column());
    private readonly List<string> namedTotals = [];
    private readonly List<(string Place, bool[] Matches)> lastRows = [];
    private double[] lastRow = [];
    private string? lastPlace;
    private long rows,
        chunks,
        namedCount,
        tableRows;

    public bool IsEmpty(int slot) => columns[slot] is { Codes: null } column && column.Least > column.Most;

    public bool SpansOne(int slot) => columns[slot].Most - columns[slot].Least == 1;

    public bool Varies(int slot) =>
        columns[slot] is var column
        && (column.Least < column.Most || (column.Codes?.Count ?? 0) + (column.Least == column.Most ? 1 : 0) > 1);

    /// <summary>Whether every value of these columns can be transformed. Each transform rises, so the least decides.</summary>
    public bool AreInDomain(CSharp.Transform transform, int[] slots) =>
        Library.Transform(
            transform,
            1,
            1,
            Array.ConvertAll(slots, slot => Math.Min(columns[slot].Least, columns[slot].Codes?.Keys.Min() ?? 1))
        )
            is null;

    public void Add(Chunk chunk, Profile profile)
    {
        for (int slot = 0; slot < columns.Length; slot++)
        {
            var column = columns[slot];
            (column.Least, column.Most) = (
                Math.Min(column.Least, profile.Least[slot]),
                Math.Max(column.Most, profile.Most[slot])
            );
            (column.Sum, column.Steps) = (column.Sum + profile.Sums[slot], column.Steps + profile.Steps[slot]);
        }

        foreach (int at in profile.Codes)
        {
            var codes = columns[at % chunk.Width].Codes ??= [];
            double code = chunk.At(at / chunk.Width, at % chunk.Width);
            _ = codes.ContainsKey(code) || codes.TryAdd(code, chunk.Origin.Place(chunk.Line(at / chunk.Width)));
        }

        // A row without an environment is dropped, and so does no harm.
        bool IsKept(int row) => plan.EnvironmentLabel is not { } label || chunk.Labels[label].Codes[row] >= 0;
        foreach (int row in chunk.Totals.FindAll(IsKept))
        {
            namedTotals.AddRange(namedCount++ < 3 ? [chunk.Origin.Place(chunk.Line(row))] : []);
        }

        if (chunk.Rows > 0)
        {
            (rows, tableRows, chunks) = (rows + chunk.Rows, tableRows + chunk.Rows, chunks + 1);
            lastRow = chunk.Row(chunk.Rows - 1);
            lastPlace = IsKept(chunk.Rows - 1) ? chunk.Origin.Place(chunk.Line(chunk.Rows - 1)) : null;
        }
    }

    public void EndTable()
    {
        var matches = new bool[columns.Length];
        for (int slot = 0; slot < lastRow.Length; slot++)
        {
            matches[slot] =
                lastRow[slot] != 0
                && Math.Abs(columns[slot].Sum - (2 * lastRow[slot])) <= 1e-3 * Math.Abs(lastRow[slot]);
            columns[slot].Sum = 0;
        }

        lastRows.AddRange(
            lastPlace is not null && tableRows > 4 && matches.Contains(true) ? [(lastPlace, matches)] : []
        );
        (lastPlace, lastRow, tableRows) = (null, [], 0);
    }

    public List<Warning> Notes(int[] variables, int[] numericControls)
    {
        List<string> codes = [],
            counters = [],
            totals = namedCount <= Math.Max(2, rows / 10) ? [.. namedTotals] : [];
        double code = 0;
        foreach (int slot in (int[])[.. variables, .. numericControls])
        {
            foreach (
                var (value, place) in rows < LeastRows || columns[slot].Codes is not { } found
                    ? []
                    : found.Where(pair => IsFarOutside(pair.Key, columns[slot]))
            )
            {
                codes.Add($"{Messages.Digits(9, code = value)} in column '{plan.NumberName(slot)}' ({place})");
            }

            counters.AddRange(
                slot < plan.FirstNamed
                && rows >= LeastRows
                && columns[slot].Steps >= CounterShare * (rows - chunks)
                && columns[slot].Steps >= LeastRows - 1
                    ? [plan.NumberName(slot)]
                    : []
            );
        }

        foreach (var (place, matches) in lastRows)
        {
            int sums = Array.FindAll(variables, slot => matches[slot]).Length;
            totals.AddRange(sums >= 2 && 2 * sums >= variables.Length && !totals.Contains(place) ? [place] : []);
        }

        List<Warning> notes = [];
        notes.AddRange(
            codes.Count > 0 ? [ReaderWarnings.SuspectCodes(Messages.List(codes), Messages.Digits(9, code))] : []
        );
        notes.AddRange(totals.Count > 0 ? [ReaderWarnings.Totals(string.Join("; ", totals))] : []);
        notes.AddRange(counters.Count > 0 ? [ReaderWarnings.RowCounters(counters, plan.Roles.Exclude ?? [])] : []);
        return notes;
    }

    /// <summary>A skewed column can truly reach 999, so that needs the widest gap.</summary>
    private static bool IsFarOutside(double code, Column column) =>
        column.Least <= column.Most
        && (
            (code < 0 && column.Least >= 0)
            || Math.Max(column.Least - code, code - column.Most)
                > (code is > 0 and < 1000 ? 4 : 2) * (column.Most - column.Least)
        );

    private sealed class Column
    {
        public double Least { get; set; } = double.PositiveInfinity;

        public double Most { get; set; } = double.NegativeInfinity;

        /// <summary>Within the current table.</summary>
        public double Sum { get; set; }

        public double Steps { get; set; }

        /// <summary>Each value that looks like a code, with the place where it first stands.</summary>
        public Dictionary<double, string>? Codes { get; set; }
    }
}
