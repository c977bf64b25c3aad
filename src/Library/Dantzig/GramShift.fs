namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// The matrix G and the vector Z of differences between the environments' second moments.
/// At the causal coefficients, Z − Gβ is zero but for sampling noise.
[<NoEquality; NoComparison>]
type GramShift = internal { Names: string[]; Scaling: Scaling; Matrix: StackedGram; Z: float[] }

/// The Gram shift of sections 3.1 and 3.2 of the paper: differences of second moments between environments.
[<RequireQualifiedAccess>]
module GramShift =
    let internal ofBlocks (names: string[]) (scaling: Scaling) (own: Gram[]) (shared: Gram) : GramShift =
        let matrix = StackedGram(own, shared, scaling.InverseUnits)
        let z = Array.zeroCreate matrix.Rows
        matrix.Product(ReadOnlySpan [| scaling.Target |], ReadOnlySpan [| 1.0 / scaling.TargetUnit |], Span z)
        { Names = names; Scaling = scaling; Matrix = matrix; Z = z }

    /// Block e is environment e's second moments minus the mean of the others'. Two environments need only one.
    let internal ofParts (names: string[]) (scaling: Scaling) (parts: LazyMoments[]) : GramShift =
        let seconds = parts |> Array.map (LazyMoments.about scaling.Origin)
        let others = float (parts.Length - 1)

        if parts.Length = 2 then
            ofBlocks names scaling [| seconds[0] |] (seconds[1].Times -1.0)
        else
            ofBlocks
                names
                scaling
                (seconds |> Array.map _.Times((others + 1.0) / others))
                ((Gram.Sum seconds).Times(-1.0 / others))

    let internal create (options: ShiftOptions) (study: Study) (parts: LazyMoments[]) : GramShift =
        let count = study.Predictors.Length
        ofParts study.Predictors (Scaling.create options (Study.baselineIndex study) count count parts) parts

    let internal adjusted (study: Study) : Result<Study * LazyMoments[], FitError> =
        result {
            do! Study.requireEnvironments "a Gram shift" study
            let! sample = Adjusting.run Execution.defaults Adjustment.OnPooledRows study
            let! parts = Study.lazyMoments Execution.defaults sample.Study
            return sample.Study, Adjusted.restored sample parts
        }

    /// The Gram shift of a study, with any controls partialled out. For wide data it is never formed whole.
    let ofStudy (options: ShiftOptions) (study: Study) : Result<GramShift, FitError> =
        adjusted study |> Result.map (fun (study, parts) -> create options study parts)

    /// The pooled XᵀX/n and XᵀY/n in the place of G and Z. Its path is that of the classical Dantzig selector,
    /// which is not causal.
    let classical (options: ShiftOptions) (study: Study) : Result<GramShift, FitError> =
        adjusted study
        |> Result.map (fun (study, parts) ->
            let pooled, count = LazyMoments.pool parts, study.Predictors.Length
            let centering = if options.Centering.IsNone then Centering.None else Centering.Mean
            // Two halves with the pooled moments have the noise of the whole.
            let half = { pooled with Size = 2.0 * pooled.Size; Squares = Array.map ((*) 2.0) pooled.Squares }
            let scaling = Scaling.create { options with Centering = centering } 0 count count [| half; half |]

            ofBlocks
                study.Predictors
                scaling
                [| LazyMoments.about scaling.Origin pooled |]
                (Gram.Zero pooled.Means.Length))

    /// The stacked rows that belong to predictors.
    let internal rows (shift: GramShift) : int[] =
        [| for start in 0 .. shift.Matrix.Columns .. shift.Matrix.Rows - 1 do
               yield! seq { start .. start + shift.Names.Length - 1 } |]

    /// G in inner units.
    let internal innerMatrix (shift: GramShift) : Matrix =
        let count, rows = shift.Names.Length, rows shift
        let entries = Array.zeroCreate shift.Matrix.Rows

        // By columns, since each row would sum over all the environments again.
        let column j =
            shift.Matrix.Column(j, Span entries)
            Vector.pick rows entries

        (Matrix.ofRows rows.Length (Array.init count column)).T

    /// The predictors' names.
    let predictors (shift: GramShift) : string list = List.ofArray shift.Names

    /// G, block below block, with its rows scaled as the options say.
    let matrix (shift: GramShift) : float[][] =
        let inner, rows = innerMatrix shift, rows shift

        Matrix.init rows.Length shift.Names.Length (fun i j ->
            if inner[i, j] = 0.0 then
                0.0
            else
                inner[i, j] * Scaling.rowFactor shift.Scaling rows[i] / Scaling.columnFactor shift.Scaling j)
        |> Matrix.toRows

    /// Z, in the order and scale of G's rows.
    let vector (shift: GramShift) : float[] =
        rows shift |> Array.map (fun i -> shift.Z[i] * Scaling.rowFactor shift.Scaling i)

    /// The weight of each coefficient in the L1 norm: one, or its predictor's pooled standard deviation.
    let penalties (shift: GramShift) : float[] =
        Array.init shift.Names.Length (Scaling.penaltyWeight shift.Scaling)

    let private largest (shift: GramShift) (residuals: float[]) =
        let mutable worst = 0.0

        for i in 0 .. residuals.Length - 1 do
            if abs residuals[i] > worst * shift.Scaling.Bounds[i] then
                worst <- abs residuals[i] / shift.Scaling.Bounds[i]

        worst

    /// ‖Z‖∞, the least λ at which every coefficient is zero.
    let lambdaMax (shift: GramShift) : float = largest shift shift.Z

    let internal sparseDiscrepancy (beta: Sparse) (shift: GramShift) : float =
        let residual = Sparse.residual shift.Scaling.Target beta
        let residuals = Array.zeroCreate shift.Z.Length
        shift.Matrix.Product(ReadOnlySpan residual.Indices, ReadOnlySpan residual.Values, Span residuals)
        largest shift residuals / shift.Scaling.TargetUnit

    /// ‖Z − Gβ‖∞.
    let discrepancy (beta: float[]) (shift: GramShift) : Result<float, FitError> =
        requireLength "the coefficients" shift.Names.Length beta.Length
        |> Result.map (fun () -> sparseDiscrepancy (Sparse.ofDense beta) shift)
