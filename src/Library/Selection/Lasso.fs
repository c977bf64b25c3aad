/// The Lasso with an intercept on standardised predictors, from moments alone: the preselection of section 5.3 of the paper.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Lasso

open System
open CausalDantzig.Kernels

/// One over each standard deviation: of the predictors, with zero for other columns, and of the target.
let private units (target: int) (candidates: int) (summary: LazyMoments) =
    let factors = Vector.inverseRoots (LazyMoments.variances summary)
    let ofTarget = factors[target]
    factors[target] <- 0.0
    Array.Clear(factors, candidates, factors.Length - candidates)
    factors, ofTarget

let private trace
    (execution: Execution)
    (target: int)
    (factors: float[], ofTarget: float)
    lowest
    most
    (summary: LazyMoments)
    =
    let matrix = StackedGram([| summary.Products.Times(1.0 / summary.Size) |], Gram.Zero factors.Length, factors)
    let z = Array.zeroCreate factors.Length
    matrix.Product(ReadOnlySpan [| target |], ReadOnlySpan [| ofTarget |], Span z)
    let walk = LassoWalk.Trace(matrix, z, lowest, most, execution.Cancellation)

    if walk.End = WalkEnd.Reached then
        Ok walk.Knots
    else
        Error(FitError.SolverFailed("Lasso", "ties stalled it; remove collinear predictors"))

/// The active set when the path first holds `count` predictors, with standardised coefficients.
let firstHolding
    (execution: Execution)
    (count: int)
    (target: int)
    (candidates: int)
    (summary: LazyMoments)
    : Result<Sparse, FitError> =
    trace execution target (units target candidates summary) 0.0 count summary
    |> Result.map (fun knots ->
        let last = Array.last knots
        let order = Array.init last.Columns.Length id |> Array.sortBy (Array.get last.Columns)

        { Indices = Array.map (Array.get last.Columns) order
          Values = Array.map (Array.get last.Coefficients) order })

/// The active set at the λ with the least held-out squared error.
let crossValidated
    (execution: Execution)
    (target: int)
    (heldOut: LazyMoments[])
    (summary: LazyMoments)
    : Result<Sparse, FitError> =
    let factors, ofTarget = units target target summary

    result {
        let! first = trace execution target (factors, ofTarget) 0.0 0 summary
        let lambdas = Tuning.grid first[0].Lambda

        let walk inner =
            trace inner target (factors, ofTarget) (Array.last lambdas) Int32.MaxValue

        let losses inner fold =
            let training = LazyMoments.without heldOut[fold] summary
            let errors = LazyMoments.about training.Means heldOut[fold]

            let loss knots lambda =
                let beta = Knots.interpolate knots lambda
                let residual = Sparse.residual target beta

                let scaled =
                    { residual with
                        Values =
                            residual.Indices
                            |> Array.mapi (fun k j ->
                                residual.Values[k] * (if j = target then ofTarget else factors[j])) }

                Sparse.dot scaled (LazyMoments.times scaled errors)

            walk inner training |> Result.map (fun knots -> lambdas |> Array.map (loss knots))

        let! losses = Jobs.run execution "preselection" heldOut.Length losses |> sequence
        let best = (Tuning.choose lambdas losses).Best
        let! knots = trace execution target (factors, ofTarget) best Int32.MaxValue summary
        return Knots.interpolate knots best
    }
