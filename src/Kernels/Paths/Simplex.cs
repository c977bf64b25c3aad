namespace CausalDantzig.Kernels;

/// <summary>
/// The state of <see cref="DantzigWalk"/>: a basis, its primal and dual solutions, and the parts of one pivot.
/// </summary>
internal sealed unsafe class Simplex : IDisposable
{
    private const double Slack = 1e-12;
    private const double Drift = 1e-11;
    private const double LeastPivot = 1e-11;
    private const int PatienceWithTies = 30;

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
    /// What ends this segment, a row that becomes tight or a coefficient that reaches zero, and at which λ.
    /// </summary>
    public (Move Leaving, double Lambda) PrimalRatioTest(double lowest)
    {
        var found = FirstPrimalEvent(lowest);
        while (widePrimal?.Sharpen(-found.Leaving.Step, found.Lambda) == true)
        {
            found = FirstPrimalEvent(lowest);
        }

        return found;
    }

    private (Move Leaving, double Lambda) FirstPrimalEvent(double lowest)
    {
        double slack = TieBreaker() * Slack * (1 + Norm(beta)),
            leastRate = LeastPivot * Norm(betaSlope),
            best = lambda - lowest;
        var move = Move.None with { Step = best };
        for (int q = 0; q < Size; q++)
        {
            double rate = -columns.Sign(q) * betaSlope[q],
                room = columns.Sign(q) * beta[q];
            if (rate > leastRate && room + slack < best * rate)
            {
                (move, best) = (
                    new Move(IsRow: false, q, columns.Sign(q), Math.Max(0, room) / rate),
                    (room + slack) / rate
                );
            }
        }

        double highest = move.IsNone ? lowest : lambda - best;
        int i = RatioTests.FirstTightRow(
            residual,
            residualSlope,
            bound,
            isActiveRow,
            lambda,
            slack,
            leastRate,
            ref highest
        );
        if (i >= 0)
        {
            // Whichever is the smaller, the step or the λ that it leads to, is found without subtracting from λ.
            double atZero = residual[i] - (lambda * residualSlope[i]),
                sign = atZero < 0 ? -1 : 1;
            double rate = bound[i] - (sign * residualSlope[i]),
                step = Math.Max(0, (lambda * bound[i]) - (sign * residual[i])) / rate;
            if (step > lambda / 2)
            {
                return (new Move(IsRow: true, i, sign, lambda - (Math.Abs(atZero) / rate)), Math.Abs(atZero) / rate);
            }

            move = move.IsNone || step <= best ? new Move(IsRow: true, i, sign, step) : move;
        }

        return (move, move.IsNone ? lowest : lambda - move.Step);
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

    /// <summary>The row slot that is freed or the column that is admitted; none if the dual is unbounded.</summary>
    public Move DualRatioTest(Move leaving)
    {
        var found = FirstDualEvent(leaving);
        while (wideDual?.Sharpen(found.IsNone ? double.PositiveInfinity : found.Step, 1) == true)
        {
            found = FirstDualEvent(leaving);
        }

        return found;
    }

    private Move FirstDualEvent(Move leaving)
    {
        double slack = (TieBreaker() * Slack * Norm(multipliers)) + double.Epsilon,
            best = double.MaxValue;
        double leastRate = LeastPivot * ((leaving.IsRow ? 1 : 0) + Norm(multiplierSlope));
        var move = Move.None;
        for (int t = 0; t < Size; t++)
        {
            double rate = -rows.Sign(t) * multiplierSlope[t],
                room = Math.Max(0, rows.Sign(t) * multipliers[t]);
            if (rate > leastRate && room + slack < best * rate)
            {
                (move, best) = (new Move(IsRow: true, t, rows.Sign(t), room / rate), (room + slack) / rate);
            }
        }

        // A coefficient that reached zero may pass through it and come back with the other sign.
        int released = leaving.IsRow ? -1 : columns.Index(leaving.Place);
        SetActive(released, false);
        int j = RatioTests.FirstTightColumn(
            gradient,
            gradientSlope,
            penalty,
            isActiveColumn,
            slack,
            leastRate,
            ref best
        );
        SetActive(released, true);
        if (j < 0)
        {
            return move;
        }

        double sign = gradientSlope[j] < 0 ? -1 : 1;
        return new Move(
            IsRow: false,
            j,
            sign,
            Math.Max(0, penalty[j] - (sign * gradient[j])) / (sign * gradientSlope[j])
        );
    }

    /// <summary>
    /// The knot at the segment's end, if it is primal feasible, dual feasible and without a duality gap.
    /// </summary>
    public WalkKnot? CertifiedKnot(Move leaving, double next)
    {
        double gap = 0,
            roundedAway = 0,
            dualSize = Norm(multipliers);
        double[] coefficients = beta[..Size];
        Spans.AddScaled(leaving.Step, betaSlope.AsSpan(0, Size), coefficients);
        double size = Norm(coefficients);
        for (int slot = 0; slot < Size; slot++)
        {
            if ((!leaving.IsRow && leaving.Place == slot) || columns.Sign(slot) * coefficients[slot] <= Slack * size)
            {
                (roundedAway, coefficients[slot]) = (roundedAway + Math.Abs(coefficients[slot]), 0);
            }

            int i = rows.Index(slot);
            gap += penalty[columns.Index(slot)] * Math.Abs(coefficients[slot]);
            gap -= (z[i] * multipliers[slot]) - (next * bound[i] * Math.Abs(multipliers[slot]));
        }

        bool isCertified =
            roundedAway + RatioTests.WorstExcess(residual, residualSlope, -leaving.Step, bound, next)
                <= DantzigWalk.CertificateTolerance * (1 + size)
            && RatioTests.WorstExcess(gradient, gradientSlope, 0, penalty, 1)
                <= DantzigWalk.CertificateTolerance * dualSize
            && Math.Abs(gap) <= DantzigWalk.CertificateTolerance * (1 + size) * dualSize;
        return isCertified
            ? new WalkKnot(next, columns.Indices(), coefficients, rows.Indices(), multipliers[..Size])
            : null;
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

    private void SetActive(int column, bool isActive)
    {
        if (column >= 0)
        {
            isActiveColumn[column] = isActive;
        }
    }

    /// <summary>
    /// A factor on the slack that varies once λ stands still, so that a cycle of ties cannot repeat itself.
    /// </summary>
    private double TieBreaker() => Stalls < PatienceWithTies ? 1 : Math.Pow(100, Stalls * 0.6180339887498949 % 1);

    private double Norm(double[] values) => Spans.SumOfMagnitudes(values.AsSpan(0, Size));
}
