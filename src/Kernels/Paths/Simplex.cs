namespace CausalDantzig.Kernels;

/// <summary>
/// The state of <see cref="DantzigWalk"/>: a basis and its primal and dual solutions, kept current through each pivot.
/// </summary>
internal sealed unsafe partial class Simplex : IDisposable
{
    private const double Slack = 1e-12;
    private const double Drift = 1e-11;

    private readonly StackedGram matrix;
    private readonly double[] z,
        bound,
        penalty;
    private readonly ActiveSet rows,
        columns;
    private readonly Basis basis;
    private readonly bool[] isActiveRow,
        isActiveColumn;
    private readonly double[] beta,
        negatedBeta,
        betaSlope,
        multipliers,
        multiplierSlope,
        rightSide;
    private readonly AlignedBuffer scratch;
    private readonly WideGram? wide;
    private readonly WideSweep? widePrimal,
        wideDual;

    // residual = z − Gβ falls by residualSlope as λ falls by one; gradient = Gᵀu grows by gradientSlope along a dual
    // step.
    private readonly double* residual,
        residualSlope,
        gradient,
        gradientSlope;
    private double lambda;

    public Simplex(StackedGram matrix, double[] z, double[] bound, double[] penalty)
    {
        (this.matrix, this.z, this.bound, this.penalty) = (matrix, z, bound, penalty);
        (rows, columns) = (new ActiveSet(matrix.Columns), new ActiveSet(matrix.Rows));
        int most = matrix.Columns + 1;
        basis = new Basis(rows, columns, most);
        (isActiveRow, isActiveColumn) = (new bool[matrix.Rows], new bool[matrix.Columns]);
        (beta, betaSlope, rightSide) = (new double[most], new double[most], new double[most]);
        (negatedBeta, multipliers, multiplierSlope) = (new double[most], new double[most], new double[most]);
        scratch = new AlignedBuffer(2L * (rows.PaddedLength + columns.PaddedLength));
        residual = scratch.Pointer;
        residualSlope = residual + columns.PaddedLength;
        gradient = residualSlope + columns.PaddedLength;
        gradientSlope = gradient + rows.PaddedLength;
        if ((wide = WideGram.Of(matrix)) is not null)
        {
            widePrimal = new(wide, z, bound, residual, residualSlope);
            wideDual = new(wide, null, penalty, gradient, gradientSlope);
        }

        for (int i = 0; i < z.Length; i++)
        {
            lambda = Math.Max(lambda, Math.Abs(z[i]) / bound[i]);
        }
    }

    public double Lambda => lambda;

    public Basis Basis => basis;

    /// <summary>The pivots since λ last fell.</summary>
    public int Stalls { get; private set; }

    private int Size => basis.Size;

    public void Dispose()
    {
        rows.Dispose();
        columns.Dispose();
        scratch.Dispose();
        wide?.Dispose();
    }

    /// <summary>
    /// β and the multipliers from the basis alone. They are otherwise carried from step to step,
    /// since nearly collinear columns would turn the rounding error of each new solution into a jump.
    /// </summary>
    public void SolveAfreshAt(double next)
    {
        lambda = next;
        for (int t = 0; t < Size; t++)
        {
            rightSide[t] = z[rows.Index(t)] - (lambda * rows.Sign(t) * bound[rows.Index(t)]);
        }

        basis.Solve(rightSide, beta);
        for (int q = 0; q < Size; q++)
        {
            rightSide[q] = columns.Sign(q) * penalty[columns.Index(q)];
        }

        basis.SolveTransposed(rightSide, multipliers);
    }

    /// <summary>β's slope, and the residuals with theirs. False if the factorisation has drifted.</summary>
    public bool SweepPrimal()
    {
        for (int t = 0; t < Size; t++)
        {
            rightSide[t] = rows.Sign(t) * bound[rows.Index(t)];
            negatedBeta[t] = -beta[t];
        }

        basis.Solve(rightSide, betaSlope);
        if (widePrimal is null)
        {
            columns.Combine(negatedBeta, betaSlope, residual, residualSlope);
            Spans.AddScaled(1, z, new Span<double>(residual, z.Length));
        }
        else
        {
            widePrimal.Start(columns, negatedBeta, betaSlope, Move.None, tight: rows);
            widePrimal.Sharpen(0, lambda);
        }

        return Mismatch(rows, residualSlope) <= Drift * Norm(betaSlope);
    }

    /// <summary>
    /// Gᵀu, with its slope and the multipliers' along the dual step that the move opens. False on drift.
    /// </summary>
    public bool SweepDual(Move leaving)
    {
        var newRow = leaving.IsRow ? rows.Candidate() : [];
        if (leaving.IsRow && wide is not null)
        {
            WideSweep.Cross(wide, leaving.Place, rows, columns);
        }
        else if (leaving.IsRow)
        {
            matrix.Row(leaving.Place, newRow);
        }

        for (int q = 0; q < Size; q++)
        {
            rightSide[q] =
                -leaving.Sign
                * (
                    leaving.IsRow ? newRow[columns.Index(q)]
                    : q == leaving.Place ? 1
                    : 0
                );
        }

        basis.SolveTransposed(rightSide, multiplierSlope);
        if (wideDual is null)
        {
            rows.Combine(multipliers, multiplierSlope, gradient, gradientSlope);
            Spans.AddScaled(leaving.Sign, newRow, new Span<double>(gradientSlope, matrix.Columns));
        }
        else
        {
            wideDual.Start(rows, multipliers, multiplierSlope, leaving, tight: columns);
            wideDual.Sharpen(0, 1);
        }

        // A new row's entries are now among the slopes, which it was solved to cancel.
        rightSide.AsSpan(0, leaving.IsRow ? Size : 0).Clear();
        return Mismatch(columns, gradientSlope) <= Drift * (1 + Norm(multiplierSlope));
    }

    /// <summary>How far a sweep's active entries are from the right side that was solved for.</summary>
    private double Mismatch(ActiveSet set, double* swept)
    {
        double worst = 0;
        for (int slot = 0; slot < Size; slot++)
        {
            worst = Math.Max(worst, Math.Abs(swept[set.Index(slot)] - rightSide[slot]));
        }

        return worst;
    }

    public void Pivot(Move leaving, Move entering, double next)
    {
        Stalls = next < lambda * (1 - Slack) ? 0 : Stalls + 1;
        lambda = Math.Min(lambda, next);
        Spans.AddScaled(leaving.Step, betaSlope.AsSpan(0, Size), beta);
        Spans.AddScaled(entering.Step, multiplierSlope.AsSpan(0, Size), multipliers);
        int rowSlot = entering.IsRow ? entering.Place : Size,
            columnSlot = leaving.IsRow ? Size : leaving.Place;
        multipliers[rowSlot] =
            leaving.IsRow ? leaving.Sign * entering.Step
            : entering.IsRow ? multipliers[Size - 1]
            : 0;
        beta[columnSlot] = !leaving.IsRow && entering.IsRow ? beta[Size - 1] : 0;
        if (!entering.IsRow && wide is not null)
        {
            WideSweep.Cross(wide, entering.Place, columns, rows, leaving.IsRow ? leaving.Place : -1);
        }
        else if (!entering.IsRow)
        {
            matrix.Column(entering.Place, columns.Candidate());
        }

        switch (leaving.IsRow, entering.IsRow)
        {
            case (true, false):
                basis.Grow(rows.Candidate(), columns.Candidate(), rows.Candidate()[entering.Place]);
                break;
            case (true, true):
                basis.ReplaceRow(rowSlot, rows.Candidate());
                break;
            case (false, false):
                basis.ReplaceColumn(columnSlot, columns.Candidate());
                break;
            case (false, true):
                basis.Shrink(rowSlot, columnSlot);
                break;
        }

        Exchange(rows, isActiveRow, rowSlot, removes: entering.IsRow, added: leaving.IsRow ? leaving : Move.None);
        Exchange(
            columns,
            isActiveColumn,
            columnSlot,
            removes: !leaving.IsRow,
            added: entering.IsRow ? Move.None : entering
        );
    }

    private static void Exchange(ActiveSet set, bool[] isActive, int slot, bool removes, Move added)
    {
        if (removes)
        {
            isActive[set.Index(slot)] = false;
        }

        if (!added.IsNone)
        {
            isActive[added.Place] = true;
            set.Admit(slot, added.Place, added.Sign);
        }
        else if (removes)
        {
            set.Remove(slot);
        }
    }

    private double Norm(double[] values) => Spans.SumOfMagnitudes(values.AsSpan(0, Size));
}
