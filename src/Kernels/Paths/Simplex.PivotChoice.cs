namespace CausalDantzig.Kernels;

// Which row or column leaves the basis and which enters, with the rule for ties.
internal sealed unsafe partial class Simplex
{
    private const double LeastPivot = 1e-11;
    private const int PatienceWithTies = 30;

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
}
