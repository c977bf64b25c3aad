namespace CausalDantzig.Tables;

/// <summary>
/// Turns a chunk into the study's rows: complete, transformed, and sorted by environment.
/// </summary>
internal sealed class BlockMaker(Selection selection)
{
    private readonly ColumnPlan plan = selection.Plan;
    private readonly bool hasGaps = selection.Gaps().Count > 0;
    private readonly int[] usedLabels = selection.UsedLabels;
    private readonly int[] usedSlots = [.. selection.Variables, .. selection.NumericControls];

    // The runs of a chunk's slots that stand together in a row of the study.
    private readonly (int From, int To, int Length)[] runs = Runs(selection);

    private bool HasAllColumns =>
        runs is [(0, 0, var length)] && length == plan.Numbers.Length && length == selection.Width;

    /// <summary>Uses up the chunk. A block's group is its environment's place in the survey.</summary>
    public Block[] Make(int table, Chunk chunk)
    {
        var places = new int[chunk.Labels.Length][];
        for (int label = 0; label < places.Length; label++)
        {
            places[label] = selection.Survey.Levels[label].Translate(chunk.Labels[label]);
        }

        // Most chunks of a table that is sorted by environment are a block as they stand.
        if (
            !hasGaps
            && HasAllColumns
            && plan is { Roles.Transform: null, EnvironmentLabel: 0 }
            && places is [[var only]]
            && chunk.Rows * chunk.Width == chunk.Numbers.Length
        )
        {
            return [new Block(only, chunk.Numbers, [], [], [])];
        }

        List<Block> blocks = [];
        foreach (var (group, own) in Members(table, chunk, places))
        {
            double[] cells =
                HasAllColumns && own.Count * chunk.Width == chunk.Numbers.Length
                    ? chunk.Numbers
                    : Gather(chunk, own, places);
            if (
                plan.Roles.Transform is { } transform
                && Library.Transform(transform, selection.Variables.Length, selection.Width, cells)
                    is var (cell, problem)
            )
            {
                throw chunk.Origin.Fault(
                    problem,
                    chunk.Line(own[cell / selection.Width]),
                    plan.NumberName(selection.Variables[cell % selection.Width])
                );
            }

            int[] Codes(int label) => Pick(places[label], chunk.Labels[label].Codes, own);
            int[] folds = plan.FoldLabel is { } fold ? Codes(fold) : [];
            blocks.Add(new Block(group, cells, Weights(chunk, own), [folds, .. plan.ClusterLabels.Select(Codes)], []));
        }

        if (blocks.Count > 0 && blocks[0].Cells != chunk.Numbers)
        {
            chunk.Release();
        }

        return [.. blocks];
    }

    /// <summary>The same rows without their zeros, if the chunk has them so. There may be one text control, and any transform must keep zero.</summary>
    public SparseBlock[] MakeSparse(int table, Chunk chunk)
    {
        if (chunk.Sparse is not { } sparse)
        {
            int[] all = [.. Enumerable.Range(0, selection.Variables.Length)];
            return
            [
                .. Make(table, chunk)
                    .SelectMany(
                        block => block.Cells.Chunk(selection.Width),
                        (block, row) =>
                            new SparseBlock(
                                [block.Group],
                                Array.ConvertAll(row[all.Length..], level => (int)level),
                                [0, all.Length],
                                all,
                                row,
                                () => { }
                            )
                    ),
            ];
        }

        var labels = plan.EnvironmentLabel is { } label ? chunk.Labels[label] : null;
        int[] places = labels is null ? [] : selection.Survey.Levels[plan.EnvironmentLabel!.Value].Translate(labels);
        int GroupOf(int row) =>
            Array.Exists(chunk.Labels, column => column.Codes[row] < 0) ? -1
            : labels is null ? table
            : places[labels.Codes[row]];
        _ = plan.Roles.Transform is { } transform
            ? Library.Transform(transform, sparse.Count, Math.Max(1, sparse.Count), sparse.Values, sparse.Count)
            : null;
        return
        [
            new(
                [.. Enumerable.Range(0, chunk.Rows).Select(GroupOf)],
                plan.ControlLabels is [var control] ? LevelsOf(chunk, control) : [],
                Array.ConvertAll(sparse.Starts, start => (int)(start - sparse.Starts[0])),
                sparse.Genes,
                sparse.Values,
                sparse.Release
            ),
        ];
    }

    private static (int From, int To, int Length)[] Runs(Selection selection)
    {
        List<(int From, int To, int Length)> runs = [];
        int[] slots =
        [
            .. selection.Variables,
            .. selection.Plan.ControlSlots.Select((slot, k) => selection.IsNumber(k) ? slot : -1),
        ];
        foreach (var (to, from) in slots.Index().Where(pair => pair.Item >= 0))
        {
            if (runs is [.., var last] && (last.From + last.Length, last.To + last.Length) == (from, to))
            {
                runs[^1] = last with { Length = last.Length + 1 };
            }
            else
            {
                runs.Add((from, to, 1));
            }
        }

        return [.. runs];
    }

    private int[] LevelsOf(Chunk chunk, int label)
    {
        int[] places = selection.Survey.Levels[label].Translate(chunk.Labels[label]);
        return Array.ConvertAll(chunk.Labels[label].Codes[..chunk.Rows], code => code < 0 ? 0 : places[code]);
    }

    /// <summary>Each environment's complete rows.</summary>
    private Dictionary<int, List<int>> Members(int table, Chunk chunk, int[][] places)
    {
        // The chunk's own codes may be several for one environment, and the order of the rows must survive that.
        var members = new Dictionary<int, List<int>>();
        int? environment = plan.EnvironmentLabel;
        var rowsOfCode = new List<int>?[environment is null ? 1 : places[environment.Value].Length];
        int[]? codes = environment is null ? null : chunk.Labels[environment.Value].Codes;
        int room = (chunk.Rows + (chunk.Rows / 16)) / Math.Max(1, rowsOfCode.Length);
        List<int> RowsOf(int group) => members.TryGetValue(group, out var known) ? known : members[group] = new(room);
        for (int row = 0; row < chunk.Rows; row++)
        {
            if (!hasGaps || IsComplete(chunk, row))
            {
                int code = codes?[row] ?? 0;
                (rowsOfCode[code] ??= RowsOf(environment is null ? table : places[environment.Value][code])).Add(row);
            }
        }

        return members;
    }

    private static int[] Pick(int[] places, int[] codes, List<int> rows)
    {
        var picked = new int[rows.Count];
        for (int k = 0; k < picked.Length; k++)
        {
            picked[k] = places[codes[rows[k]]];
        }

        return picked;
    }

    /// <summary>As shares of the largest. Equal ones are as good as none.</summary>
    private double[] Weights(Chunk chunk, List<int> rows)
    {
        if (selection.Survey.Weights is not { AreUnequal: true, Largest: var largest })
        {
            return [];
        }

        var (weights, numbers, slot) = (new double[rows.Count], chunk.Numbers, plan.WeightSlot!.Value);
        for (int k = 0; k < weights.Length; k++)
        {
            weights[k] = numbers[(rows[k] * chunk.Width) + slot] / largest;
        }

        return weights;
    }

    private bool IsComplete(Chunk chunk, int row)
    {
        var numbers = chunk.Numbers.AsSpan(row * chunk.Width, chunk.Width);
        foreach (int slot in usedSlots)
        {
            if (double.IsNaN(numbers[slot]))
            {
                return false;
            }
        }

        foreach (int label in usedLabels)
        {
            if (chunk.Labels[label].Codes[row] < 0)
            {
                return false;
            }
        }

        return plan.WeightSlot is not { } weight || numbers[weight] > 0;
    }

    private double[] Gather(Chunk chunk, List<int> rows, int[][] places)
    {
        var (width, numbers) = (selection.Width, chunk.Numbers);
        var cells = Kernels.LargeArray.Paged(checked(rows.Count * width));
        for (int k = 0; k < rows.Count; k++)
        {
            foreach (var (from, to, length) in runs)
            {
                numbers.AsSpan((rows[k] * chunk.Width) + from, length).CopyTo(cells.AsSpan((k * width) + to));
            }
        }

        foreach (var (control, label) in plan.ControlLabels.Index().Where(pair => !selection.IsNumber(pair.Index)))
        {
            var (own, codes, column) = (places[label], chunk.Labels[label].Codes, selection.Variables.Length + control);
            for (int k = 0; k < rows.Count; k++)
            {
                cells[(k * width) + column] = own[codes[rows[k]]];
            }
        }

        return cells;
    }
}
