namespace CausalDantzig

open MathNet.Numerics.Distributions

/// What invariant causal prediction found. If no set is accepted, its model is rejected and the rest is empty.
type IcpResult =
    {
        /// The sets of predictors whose residuals look alike in all environments.
        AcceptedSets: string list list
        /// The predictors that are in every accepted set.
        Causes: string list
        /// For each predictor, the hull of its intervals over the accepted sets, with zero where it is left out.
        Intervals: (string * Interval) list
    }

/// Invariant causal prediction (Peters, Bühlmann and Meinshausen), which assumes that nothing is confounded.
[<RequireQualifiedAccess>]
module Icp =
    /// Every subset is tested, so there may be no more predictors than this.
    let mostPredictors: int = 14

    /// Welch's test of the residual's mean and an F test of its variance, between two sets of rows.
    let private compare (residual: float[]) (inside: Moments, outside: Moments) =
        let describe (part: Moments) =
            float part.Count,
            Vector.dot residual part.Mean,
            max Tolerances.tiny (Matrix.quadratic (Moments.unbiasedSpread part) residual)

        let (n, mean, variance), (m, otherMean, otherVariance) = describe inside, describe outside
        let share = variance / n / (variance / n + otherVariance / m)
        let df = 1.0 / (square share / (n - 1.0) + square (1.0 - share) / (m - 1.0))
        let ofMeans = StudentT.CDF(0.0, 1.0, df, -abs(mean - otherMean) / sqrt (variance / n + otherVariance / m))
        let ofVariances = FisherSnedecor.CDF(n - 1.0, m - 1.0, variance / otherVariance)
        4.0 * min ofMeans (min ofVariances (1.0 - ofVariances))

    /// Tests each environment against the others, with Bonferroni's correction. Half of 1 − level goes to the tests and
    /// half to the intervals.
    let run (level: float) (study: Study) : Result<IcpResult, FitError> =
        result {
            do! Study.requireEnvironments "invariant causal prediction" study
            do! Study.requirePlainDesign "invariant causal prediction" study
            let count = study.Predictors.Length
            do! Distributions.requireLevel level

            do!
                require (count <= mostPredictors) (fun () ->
                    FitError.TooLarge
                        $"invariant causal prediction takes at most {Text.count mostPredictors} predictors")

            do! Study.requireSizes (count + 2) "invariant causal prediction" study
            let! study, _ = GramShift.adjusted study
            let parts = study.Data.Moments Execution.defaults
            let pooled = Array.reduce Moments.join parts
            let! rests = parts |> Array.map (Moments.subtract pooled) |> sequence
            let pairs = Array.zip parts rests |> Array.truncate (if parts.Length = 2 then 1 else parts.Length)
            let cross, alpha = Moments.cross pooled, (1.0 - level) / 2.0

            let tryAccept _ pattern =
                let set = where count (fun j -> (pattern >>> j) &&& 1 = 1)
                let inverse = Inverse.ofCovariance (Matrix.pick set set cross)
                let beta = inverse *| Vector.pick set (cross.Row count)
                let residual = Sparse.residual count { Indices = set; Values = beta } |> Sparse.toDense study.Data.Width

                if float pairs.Length * (pairs |> Array.map (compare residual) |> Array.min) > alpha then
                    let df = float pooled.Count - float set.Length - 1.0

                    let reach =
                        StudentT.InvCDF(0.0, 1.0, df, 1.0 - alpha / 2.0 / float (max 1 set.Length))
                        * sqrt (max 0.0 (Matrix.quadratic cross residual) / df)

                    let ends sign =
                        Sparse.toDense
                            count
                            { Indices = set
                              Values = beta |> Array.mapi (fun k value -> value + sign * reach * sqrt (inverse[k, k])) }

                    Some(set, ends -1.0, ends 1.0)
                else
                    None

            let accepted = Jobs.run Execution.defaults "subsets" (1 <<< count) tryAccept |> Array.choose id
            let columns = if accepted.Length = 0 then [] else [ 0 .. count - 1 ]

            let hull j =
                { Lower = Array.min [| for _, lower, _ in accepted -> lower[j] |]
                  Upper = Array.max [| for _, _, upper in accepted -> upper[j] |] }

            return
                { AcceptedSets = [ for set, _, _ in accepted -> [ for j in set -> study.Predictors[j] ] ]
                  Causes =
                    [ for j in columns do
                          if accepted |> Array.forall (fun (set, _, _) -> Array.contains j set) then
                              study.Predictors[j] ]
                  Intervals = [ for j in columns -> study.Predictors[j], hull j ] }
        }
