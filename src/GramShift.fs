namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// What a Gram shift takes from all the data, and its cross-validation folds share.
/// Inside, each variable is in units of its root mean square, so that no tolerance depends on the user's units.
type internal Frame =
    {
        Target: int
        Origin: float[]
        /// One over each predictor's unit; zero for a constant column and for one that is no predictor.
        InverseUnits: float[]
        TargetUnit: float
        /// What λ = 1 allows of each stacked row, in inner units.
        Bounds: float[]
        /// What a coefficient of one, in inner units, costs.
        Penalties: float[]
    }

/// The matrix G and the vector Z of differences between the environments' second moments.
/// At the causal coefficients, Z − Gβ is zero but for sampling noise.
[<NoEquality; NoComparison>]
type GramShift = internal { Names: string[]; Frame: Frame; Matrix: StackedGram; Z: float[] }

[<RequireQualifiedAccess>]
module internal Frame =
    /// Each environment's weight in the origin.
    let weights (centering: Centering) (baseline: int) (count: int) : float[] =
        match centering with
        | Centering.Mean -> Array.create count (1.0 / float count)
        | Centering.Baseline -> Array.init count (fun e -> if e = baseline then 1.0 else 0.0)
        | Centering.None -> Array.zeroCreate count

    let origin (centering: Centering) (baseline: int) (parts: Summary[]) : float[] =
        match centering with
        | Centering.Mean -> Summary.origin (weights centering baseline parts.Length) parts
        | Centering.Baseline -> parts[baseline].Means
        | Centering.None -> Array.zeroCreate parts[0].Means.Length

    /// Columns before `candidates`, apart from the target, are the predictors.
    let create (options: ShiftOptions) (baseline: int) (target: int) (candidates: int) (parts: Summary[]) : Frame =
        let origin = origin options.Centering baseline parts
        let width, count = origin.Length, parts.Length
        let meanSquares = Array.zeroCreate<float> width
        let allNoise = Array.zeroCreate<float> width

        let noise =
            parts
            |> Array.map (fun part ->
                let perRow = 1.0 / part.Size

                Array.init width (fun j ->
                    let meanSquare = part.Squares[j] * perRow + square (part.Means[j] - origin[j])
                    meanSquares[j] <- meanSquares[j] + meanSquare
                    allNoise[j] <- allNoise[j] + meanSquare * perRow
                    meanSquare * perRow))

        let unit j =
            sqrt (Summary.denoise origin[j] (meanSquares[j] / float count))

        let inverseUnits =
            Array.init width (fun j ->
                let size = unit j in if j < candidates && j <> target && size > 0.0 then 1.0 / size else 0.0)

        let targetUnit = if unit target > 0.0 then unit target else 1.0
        let bounds = Array.create ((if count = 2 then 1 else count) * width) 1.0
        let otherShare = 1.0 / square (float (count - 1))

        for block in 0 .. bounds.Length / width - 1 do
            let own = noise[block]

            for j in 0 .. width - 1 do
                if inverseUnits[j] > 0.0 then
                    let rowScale = if options.Scale then sqrt (own[j] + otherShare * (allNoise[j] - own[j])) else 1.0
                    bounds[block * width + j] <- rowScale * inverseUnits[j] / targetUnit

        let spreads = if options.Standardize then Summary.variances (Summary.pool parts) else [||]

        let penalty j =
            if inverseUnits[j] = 0.0 then 1.0
            elif options.Standardize && spreads[j] > 0.0 then sqrt spreads[j] * inverseUnits[j]
            else inverseUnits[j]

        { Target = target
          Origin = origin
          InverseUnits = inverseUnits
          TargetUnit = targetUnit
          Bounds = bounds
          Penalties = Array.init width penalty }

    /// Turns stacked row i from inner units into the scale that λ refers to.
    let rowFactor (frame: Frame) (row: int) : float = 1.0 / frame.Bounds[row]

    /// Turns coefficient j from inner units into the user's.
    let columnFactor (frame: Frame) (column: int) : float =
        frame.TargetUnit * frame.InverseUnits[column]

    /// The weight of |β_j| in the L1 norm: one, or a standard deviation.
    let penaltyWeight (frame: Frame) (column: int) : float =
        if frame.InverseUnits[column] > 0.0 then
            frame.Penalties[column] / frame.InverseUnits[column]
        else
            1.0

[<RequireQualifiedAccess>]
module GramShift =
    let internal ofBlocks (names: string[]) (frame: Frame) (own: Gram[]) (shared: Gram) : GramShift =
        let matrix = StackedGram(own, shared, frame.InverseUnits)
        let z = Array.zeroCreate matrix.Rows
        matrix.Product(ReadOnlySpan [| frame.Target |], ReadOnlySpan [| 1.0 / frame.TargetUnit |], Span z)
        { Names = names; Frame = frame; Matrix = matrix; Z = z }

    /// Block e is environment e's second moments minus the mean of the others'. Two environments need only one.
    let internal ofSummaries (names: string[]) (frame: Frame) (parts: Summary[]) : GramShift =
        let seconds = parts |> Array.map (Summary.about frame.Origin)
        let others = float (parts.Length - 1)

        if parts.Length = 2 then
            ofBlocks names frame [| seconds[0] |] (seconds[1].Times -1.0)
        else
            ofBlocks
                names
                frame
                (seconds |> Array.map _.Times((others + 1.0) / others))
                ((Gram.Sum seconds).Times(-1.0 / others))

    let internal create (options: ShiftOptions) (study: Study) (parts: Summary[]) : GramShift =
        let count = study.Predictors.Length
        ofSummaries study.Predictors (Frame.create options (Study.baselineIndex study) count count parts) parts

    let internal adjusted (study: Study) : Result<Study * Summary[], FitError> =
        result {
            let! study =
                if study.Controls.IsEmpty then
                    Ok study
                else
                    Controls.partialOut Execution.defaults study |> Result.map fst

            let! parts = Study.summarise Execution.defaults study
            return study, parts
        }

    /// The Gram shift of a study, with any controls partialled out. For wide data it is never formed whole.
    let ofStudy (options: ShiftOptions) (study: Study) : Result<GramShift, FitError> =
        adjusted study |> Result.map (fun (study, parts) -> create options study parts)

    /// The pooled XᵀX/n and XᵀY/n in the place of G and Z. Its path is that of the classical Dantzig selector,
    /// which is not causal.
    let classical (options: ShiftOptions) (study: Study) : Result<GramShift, FitError> =
        adjusted study
        |> Result.map (fun (study, parts) ->
            let pooled, count = Summary.pool parts, study.Predictors.Length
            let centering = if options.Centering.IsNone then Centering.None else Centering.Mean
            // Two halves with the pooled moments have the noise of the whole.
            let half = { pooled with Size = 2.0 * pooled.Size; Squares = Array.map ((*) 2.0) pooled.Squares }
            let frame = Frame.create { options with Centering = centering } 0 count count [| half; half |]
            ofBlocks study.Predictors frame [| Summary.about frame.Origin pooled |] (Gram.Zero pooled.Means.Length))

    /// The stacked rows that belong to predictors.
    let internal rows (shift: GramShift) : int[] =
        [| for start in 0 .. shift.Matrix.Columns .. shift.Matrix.Rows - 1 do
               yield! seq { start .. start + shift.Names.Length - 1 } |]

    /// G in inner units.
    let internal innerMatrix (shift: GramShift) : float[][] =
        let entries = Array.zeroCreate shift.Matrix.Columns

        rows shift
        |> Array.map (fun i ->
            shift.Matrix.Row(i, Span entries)
            Array.sub entries 0 shift.Names.Length)

    /// The predictors' names.
    let predictors (shift: GramShift) : string list = List.ofArray shift.Names

    /// G, block below block, with its rows scaled as the options say.
    let matrix (shift: GramShift) : float[][] =
        let inner, rows = innerMatrix shift, rows shift

        Dense.init rows.Length shift.Names.Length (fun i j ->
            if inner[i][j] = 0.0 then
                0.0
            else
                inner[i][j] * Frame.rowFactor shift.Frame rows[i] / Frame.columnFactor shift.Frame j)

    /// Z, in the order and scale of G's rows.
    let vector (shift: GramShift) : float[] =
        rows shift |> Array.map (fun i -> shift.Z[i] * Frame.rowFactor shift.Frame i)

    /// The weight of each coefficient in the L1 norm: one, or its predictor's pooled standard deviation.
    let penalties (shift: GramShift) : float[] =
        Array.init shift.Names.Length (Frame.penaltyWeight shift.Frame)

    let private largest (shift: GramShift) (residuals: float[]) =
        let mutable worst = 0.0

        for i in 0 .. residuals.Length - 1 do
            if abs residuals[i] > worst * shift.Frame.Bounds[i] then
                worst <- abs residuals[i] / shift.Frame.Bounds[i]

        worst

    /// ‖Z‖∞, the least λ at which every coefficient is zero.
    let lambdaMax (shift: GramShift) : float = largest shift shift.Z

    let internal sparseDiscrepancy (beta: Sparse) (shift: GramShift) : float =
        let residual = Sparse.residual shift.Frame.Target beta
        let residuals = Array.zeroCreate shift.Z.Length
        shift.Matrix.Product(ReadOnlySpan residual.Indices, ReadOnlySpan residual.Values, Span residuals)
        largest shift residuals / shift.Frame.TargetUnit

    /// ‖Z − Gβ‖∞.
    let discrepancy (beta: float[]) (shift: GramShift) : Result<float, FitError> =
        requireLength "the coefficients" shift.Names.Length beta.Length
        |> Result.map (fun () -> sparseDiscrepancy (Sparse.ofDense beta) shift)
