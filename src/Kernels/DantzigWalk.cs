namespace CausalDantzig.Kernels;

/// <summary>
/// The parametric dual simplex for: minimise Σ penalty[j] |β[j]| subject to |z − Gβ|[i] ≤ λ bound[i], as λ falls.
/// G and z must be equilibrated to entries of order one, since the tolerances are relative to that.
/// </summary>
internal sealed unsafe class DantzigWalk : IDisposable
{
    /// <summary>Each knot is optimal for a G and z that differ from the given ones by about this much.</summary>
    public const double CertificateTolerance = 1e-9;

    private const double Slack = 1e-12;
    private const double Drift = 1e-11;
    private const double LeastPivot = 1e-11;
    private const int UpdatesPerRefactoring = 200;
    private const int PatienceWithTies = 30;

    private readonly StackedGram matrix;
    private readonly double[] z, bound, penalty;
    private readonly ActiveSet rows, columns;
    private readonly Basis basis;
    private readonly bool[] isActiveRow, isActiveColumn;
    private readonly double[] beta, betaSlope, multipliers, multiplierSlope, rightSide;
    private readonly AlignedBuffer scratch;

    // residual = z − Gβ falls by residualSlope as λ falls by one; gradient = Gᵀu grows by gradientSlope along a dual step.
    private readonly double* residual, residualSlope, gradient, gradientSlope;
    private double lambda;
    private int stalls;

    private DantzigWalk(StackedGram matrix, double[] z, double[] bound, double[] penalty)
    {
        (this.matrix, this.z, this.bound, this.penalty) = (matrix, z, bound, penalty);
        (rows, columns) = (new ActiveSet(matrix.Columns), new ActiveSet(matrix.Rows));
        int most = matrix.Columns + 1;
        basis = new Basis(rows, columns, most);
        (isActiveRow, isActiveColumn) = (new bool[matrix.Rows], new bool[matrix.Columns]);
        (beta, betaSlope, rightSide) = (new double[most], new double[most], new double[most]);
        (multipliers, multiplierSlope) = (new double[most], new double[most]);
        scratch = new AlignedBuffer(2L * (rows.PaddedLength + columns.PaddedLength));
        residual = scratch.Pointer;
        residualSlope = residual + columns.PaddedLength;
        gradient = residualSlope + columns.PaddedLength;
        gradientSlope = gradient + rows.PaddedLength;
    }

    private int Size => basis.Size;

    /// <summary>Walks from the λ where β leaves zero down to <paramref name="lowest"/>.</summary>
    public static Walk Trace(StackedGram matrix, double[] z, double[] bound, double[] penalty, double lowest, CancellationToken cancellation)
    {
        using var walk = new DantzigWalk(matrix, z, bound, penalty);
        return walk.Run(lowest, cancellation);
    }

    public void Dispose()
    {
        rows.Dispose();
        columns.Dispose();
        scratch.Dispose();
    }

    private Walk Run(double lowest, CancellationToken cancellation)
    {
        for (int i = 0; i < z.Length; i++)
        {
            lambda = Math.Max(lambda, Math.Abs(z[i]) / bound[i]);
        }

        List<WalkKnot> knots = [new(lambda, [], [], [], [])];
        long limit = 10_000 + (200L * (matrix.Rows + matrix.Columns));
        int pivots = 0;
        Walk Finish(WalkEnd end) => new(knots.ToArray(), end, pivots);

        while (lambda > lowest)
        {
            cancellation.ThrowIfCancellationRequested();
            if (pivots > limit || stalls > 1000 + (20 * matrix.Columns))
            {
                return Finish(WalkEnd.Stalled);
            }

            if (basis.Updates >= UpdatesPerRefactoring)
            {
                basis.Refactor();
                basis.Refines = false;
            }

            bool isAccurate = SolvePrimal();
            var (leaving, next) = PrimalRatioTest(lowest);
            isAccurate &= SolveDual(leaving);
            var knot = next < lambda ? CertifiedKnot(leaving, next) : null;
            var entering = next > lowest ? DualRatioTest(leaving) : Move.None;
            bool isUncertified = next < lambda && knot is null, isDeadEnd = next > lowest && entering == Move.None;

            // Neither a failure nor infeasibility is believed until a fresh, refined factorisation repeats it.
            if ((!isAccurate || isUncertified || isDeadEnd) && !(basis.Refines && basis.Updates == 0))
            {
                basis.Refactor();
                basis.Refines = true;
                continue;
            }

            if (isUncertified || (isDeadEnd && !isAccurate))
            {
                return Finish(WalkEnd.Uncertified);
            }

            stalls = next < lambda * (1 - Slack) ? 0 : stalls + 1;
            if (knot is not null)
            {
                knots.Add(knot);
                lambda = next;
            }

            if (isDeadEnd)
            {
                return Finish(WalkEnd.Infeasible);
            }

            if (lambda > lowest)
            {
                Pivot(leaving, entering);
                pivots++;
            }
        }

        return Finish(WalkEnd.Reached);
    }

    /// <summary>β and its residuals at λ, with their slopes. False if the active equations have drifted.</summary>
    private bool SolvePrimal()
    {
        for (int t = 0; t < Size; t++)
        {
            rightSide[t] = rows.Sign(t) * bound[rows.Index(t)];
        }

        basis.Solve(rightSide, betaSlope);

        // Solving for −β lets the sweep give −Gβ, to which z is added.
        for (int t = 0; t < Size; t++)
        {
            rightSide[t] = (lambda * rightSide[t]) - z[rows.Index(t)];
        }

        basis.Solve(rightSide, beta);
        columns.Combine(beta, betaSlope, residual, residualSlope);
        Spans.AddScaled(1, z, new Span<double>(residual, z.Length));
        double error = 0, slopeError = 0;
        for (int t = 0; t < Size; t++)
        {
            int i = rows.Index(t);
            beta[t] = -beta[t];
            error = Math.Max(error, Math.Abs(residual[i] - (lambda * rows.Sign(t) * bound[i])));
            slopeError = Math.Max(slopeError, Math.Abs(residualSlope[i] - (rows.Sign(t) * bound[i])));
        }

        return error <= Drift * (1 + Norm(beta)) && slopeError <= Drift * Norm(betaSlope);
    }

    /// <summary>What ends this segment, a row that becomes tight or a coefficient that reaches zero, and at which λ.</summary>
    private (Move Leaving, double Lambda) PrimalRatioTest(double lowest)
    {
        double slack = TieBreaker() * Slack * (1 + Norm(beta)), leastRate = LeastPivot * Norm(betaSlope), best = lowest;
        var (move, next) = (Move.None, lowest);
        for (int q = 0; q < Size; q++)
        {
            double rate = -columns.Sign(q) * betaSlope[q], room = columns.Sign(q) * beta[q];
            if (rate > leastRate && lambda - ((room + slack) / rate) > best)
            {
                (move, best, next) = (new Move(IsRow: false, q, columns.Sign(q)), lambda - ((room + slack) / rate), lambda - (room / rate));
            }
        }

        int i = RatioTests.FirstTightRow(residual, residualSlope, bound, isActiveRow, lambda, slack, leastRate, ref best);
        if (i >= 0)
        {
            double atZero = residual[i] - (lambda * residualSlope[i]), sign = atZero < 0 ? -1 : 1;
            (move, next) = (new Move(IsRow: true, i, sign), Math.Abs(atZero) / (bound[i] - (sign * residualSlope[i])));
        }

        return (move, Math.Min(lambda, next));
    }

    /// <summary>The multipliers and Gᵀu, with their slopes along the dual step that the move opens. False on drift.</summary>
    private bool SolveDual(Move leaving)
    {
        for (int q = 0; q < Size; q++)
        {
            rightSide[q] = columns.Sign(q) * penalty[columns.Index(q)];
        }

        basis.SolveTransposed(rightSide, multipliers);
        var newRow = leaving.IsRow ? rows.Candidate() : [];
        if (leaving.IsRow)
        {
            matrix.Row(leaving.Place, newRow);
        }

        for (int q = 0; q < Size; q++)
        {
            rightSide[q] = -leaving.Sign * (leaving.IsRow ? newRow[columns.Index(q)] : q == leaving.Place ? 1 : 0);
        }

        basis.SolveTransposed(rightSide, multiplierSlope);
        rows.Combine(multipliers, multiplierSlope, gradient, gradientSlope);
        double error = 0, slopeError = 0;
        for (int q = 0; q < Size; q++)
        {
            int j = columns.Index(q);
            error = Math.Max(error, Math.Abs(gradient[j] - (columns.Sign(q) * penalty[j])));
            slopeError = Math.Max(slopeError, Math.Abs(gradientSlope[j] - rightSide[q]));
        }

        Spans.AddScaled(leaving.Sign, newRow, new Span<double>(gradientSlope, matrix.Columns));
        return error <= Drift * Norm(multipliers) && slopeError <= Drift * (1 + Norm(multiplierSlope));
    }

    /// <summary>The row slot that is freed or the column that is admitted; none if the dual is unbounded.</summary>
    private Move DualRatioTest(Move leaving)
    {
        double slack = (TieBreaker() * Slack * Norm(multipliers)) + double.Epsilon, best = double.MaxValue;
        double leastRate = LeastPivot * ((leaving.IsRow ? 1 : 0) + Norm(multiplierSlope));
        var move = Move.None;
        for (int t = 0; t < Size; t++)
        {
            double rate = -rows.Sign(t) * multiplierSlope[t], room = Math.Max(0, rows.Sign(t) * multipliers[t]) + slack;
            if (rate > leastRate && room < best * rate)
            {
                (move, best) = (new Move(IsRow: true, t, rows.Sign(t)), room / rate);
            }
        }

        // A coefficient that reached zero may pass through it and come back with the other sign.
        int released = leaving.IsRow ? -1 : columns.Index(leaving.Place);
        SetActive(released, false);
        int j = RatioTests.FirstTightColumn(gradient, gradientSlope, penalty, isActiveColumn, slack, leastRate, ref best);
        SetActive(released, true);
        return j < 0 ? move : new Move(IsRow: false, j, gradientSlope[j] < 0 ? -1 : 1);
    }

    /// <summary>The knot at the segment's end, if it is primal feasible, dual feasible and without a duality gap.</summary>
    private WalkKnot? CertifiedKnot(Move leaving, double next)
    {
        double step = lambda - next, gap = 0;
        var coefficients = new double[Size];
        for (int slot = 0; slot < Size; slot++)
        {
            int i = rows.Index(slot);
            coefficients[slot] = beta[slot] + (step * betaSlope[slot]);
            gap += penalty[columns.Index(slot)] * Math.Abs(coefficients[slot]);
            gap -= (z[i] * multipliers[slot]) - (next * bound[i] * Math.Abs(multipliers[slot]));
        }

        double primalSize = 1 + Norm(coefficients), dualSize = Norm(multipliers);
        bool isCertified =
            RatioTests.WorstExcess(residual, residualSlope, -step, bound, next) <= CertificateTolerance * primalSize
            && RatioTests.WorstExcess(gradient, gradientSlope, 0, penalty, 1) <= CertificateTolerance * dualSize
            && Math.Abs(gap) <= CertificateTolerance * primalSize * dualSize;
        for (int q = 0; q < Size; q++)
        {
            bool isZero = (leaving is { IsRow: false } && leaving.Place == q) || Math.Abs(coefficients[q]) <= Slack * (primalSize - 1);
            coefficients[q] = isZero ? 0 : coefficients[q];
        }

        return isCertified ? new WalkKnot(next, columns.Indices(), coefficients, rows.Indices(), multipliers.AsSpan(0, Size).ToArray()) : null;
    }

    private void Pivot(Move leaving, Move entering)
    {
        int rowSlot = entering.IsRow ? entering.Place : Size, columnSlot = leaving.IsRow ? Size : leaving.Place;
        if (!entering.IsRow)
        {
            matrix.Column(entering.Place, columns.Candidate());
        }

        switch (leaving.IsRow, entering.IsRow)
        {
            case (true, false): basis.Grow(rows.Candidate(), columns.Candidate(), rows.Candidate()[entering.Place]); break;
            case (true, true): basis.ReplaceRow(rowSlot, rows.Candidate()); break;
            case (false, false): basis.ReplaceColumn(columnSlot, columns.Candidate()); break;
            case (false, true): basis.Shrink(rowSlot, columnSlot); break;
        }

        Exchange(rows, isActiveRow, rowSlot, removes: entering.IsRow, added: leaving.IsRow ? leaving : Move.None);
        Exchange(columns, isActiveColumn, columnSlot, removes: !leaving.IsRow, added: entering.IsRow ? Move.None : entering);
    }

    private static void Exchange(ActiveSet set, bool[] isActive, int slot, bool removes, Move added)
    {
        if (removes)
        {
            isActive[set.Index(slot)] = false;
        }

        if (added != Move.None)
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

    /// <summary>A factor on the slack that varies once λ stands still, so that a cycle of ties cannot repeat itself.</summary>
    private double TieBreaker() => stalls < PatienceWithTies ? 1 : Math.Pow(100, stalls * 0.6180339887498949 % 1);

    private double Norm(double[] values) => Spans.SumOfMagnitudes(values.AsSpan(0, Size));

    /// <summary>One half of a pivot. The place is a slot for what is active, and an index for what is not.</summary>
    private readonly record struct Move(bool IsRow, int Place, double Sign)
    {
        public static Move None => new(IsRow: false, -1, 0);
    }
}
