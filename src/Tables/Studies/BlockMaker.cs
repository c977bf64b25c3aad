namespace CausalDantzig.Tables;

/// <summary>
/// Turns a chunk into the study's rows: complete, transformed, and sorted by environment.
/// </summary>
internal sealed class BlockMaker(Selection selection)
{
    private readonly ColumnPlan plan = selection.Plan;
    private readonly bool hasGaps = selection.Gaps().Count > 0;
    private readonly bool hasAllColumns = selection.Variables.Length == selection.Plan.Numbers.Length;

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
            && hasAllColumns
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
                hasAllColumns && own.Count * chunk.Width == chunk.Numbers.Length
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

    /// <summary>The same rows without their zeros, if the chunk has them so. There must be no controls, and any transform must keep zero.</summary>
    public SparseBlock[] MakeSparse(int table, Chunk chunk)
    {
        if (chunk.Sparse is not { } sparse)
        {
            int[] all = [.. Enumerable.Range(0, selection.Width)];
            return
            [
                .. Make(table, chunk)
                    .SelectMany(
                        block => block.Cells.Chunk(all.Length),
                        (block, row) => new SparseBlock([block.Group], [], [0, row.Length], all, row)
                    ),
            ];
        }

        var labels = plan.EnvironmentLabel is { } label ? chunk.Labels[label] : null;
        int[] places = labels is null ? [] : selection.Survey.Levels[plan.EnvironmentLabel!.Value].Translate(labels);
        int GroupOf(int row) =>
            Array.Exists(chunk.Labels, column => column.Codes[row] < 0) ? -1
            : labels is null ? table
            : places[labels.Codes[row]];
        _ = plan.Roles.Transform is { } transform ? Library.Transform(transform, 1, 1, sparse.Values) : null;
        return
        [
            new(
                [.. Enumerable.Range(0, chunk.Rows).Select(GroupOf)],
                [],
                Array.ConvertAll(sparse.Starts, start => (int)(start - sparse.Starts[0])),
                sparse.Genes,
                sparse.Values
            ),
        ];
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
        foreach (int slot in selection.Variables)
        {
            if (double.IsNaN(numbers[slot]))
            {
                return false;
            }
        }

        for (int label = 0; label < chunk.Labels.Length; label++)
        {
            bool isNumber = label < plan.Controls && selection.Controls[label].Levels.IsEmpty;
            if (isNumber ? double.IsNaN(numbers[plan.FirstControl + label]) : chunk.Labels[label].Codes[row] < 0)
            {
                return false;
            }
        }

        return plan.WeightSlot is not { } weight || numbers[weight] > 0;
    }

    private double[] Gather(Chunk chunk, List<int> rows, int[][] places)
    {
        int[] variables = selection.Variables;
        var cells = Kernels.LargeArray.Paged(checked(rows.Count * selection.Width));
        int at = 0;
        foreach (int row in rows)
        {
            var numbers = chunk.Numbers.AsSpan(row * chunk.Width, chunk.Width);
            if (hasAllColumns)
            {
                numbers.CopyTo(cells.AsSpan(at));
                at += numbers.Length;
                continue;
            }

            foreach (int slot in variables)
            {
                cells[at++] = numbers[slot];
            }

            for (int k = 0; k < selection.Controls.Length; k++)
            {
                cells[at++] = selection.Controls[k].Levels.IsEmpty
                    ? numbers[plan.FirstControl + k]
                    : places[k][chunk.Labels[k].Codes[row]];
            }
        }

        return cells;
    }
}
