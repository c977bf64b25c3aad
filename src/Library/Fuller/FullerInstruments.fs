/// Fuller's forms for numeric instruments w, with the conditions of Long, Zhu, Do and Ha (arXiv:2207.14753) and Lewbel
/// (2012): w is uncorrelated with the residual r, and with x̃ r, where x̃ is what w leaves of x.
/// See docs/estimators.md, "Instruments".
[<RequireQualifiedAccess>]
module internal CausalDantzig.FullerInstruments

open CausalDantzig.Kernels

/// The conditions times the columns of x and y. The joint covariance of so many sums is held.
let private mostTerms = 2500

let private requireEnough (settings: FitSettings) (study: Study) (spreads: int) =
    let count, instruments = study.Predictors.Length, study.Instruments.Length
    let conditions = instruments * (spreads + (if settings.Conditions.IsSpreads then 0 else 1))

    require (conditions >= count) (fun () -> FullerConditions.tooFew settings study conditions)
    |> Result.bind (fun () ->
        require (conditions * (count + 1) <= mostTerms) (fun () ->
            FitError.TooLarge
                $"instruments × (predictors + 1)² may be at most {Text.count mostTerms}, and there are {Text.count instruments} instruments and {Text.count count} predictors"))

let requirements (settings: FitSettings) (study: Study) : Result<unit, FitError> =
    requireEnough settings study (FullerConditions.offeringSpreads settings study).Length

/// Row by row, w ⊗ (u zᵀ − S), where u holds x̃ for the spreads in use and 1 for the mean, and S is the mean of u zᵀ.
let private terms
    (problem: Problem)
    (whitener: Matrix, reduced: Matrix)
    (inUse: int[])
    (centres: Matrix)
    (block: Block)
    =
    let width, mean, size = problem.Sample.Data.Width, (Problem.moments problem).[0].Mean, reduced.Columns
    let rows, each = block.Cells.Length / width, centres.Values.Length

    let centred (first: int) (count: int) =
        Matrix.init rows count (fun row j -> block.Cells[row * width + first + j] - mean[first + j])

    let z, w = centred 0 size, centred size whitener.Rows *. whitener.T
    let left, products, cells = z -. w *. reduced, Array.zeroCreate each, LargeArray.Zeros(rows * w.Columns * each)

    for row in 0 .. rows - 1 do
        for slot in 0 .. inUse.Length - 1 do
            let u = if inUse[slot] < size - 1 then left[row, inUse[slot]] else 1.0

            for j in 0 .. size - 1 do
                products[slot * size + j] <- u * z[row, j] - centres[slot, j]

        for k in 0 .. w.Columns - 1 do
            Spans.AddScaled(
                w[row, k],
                System.ReadOnlySpan products,
                System.Span(cells, (row * w.Columns + k) * each, each)
            )

    { block with Cells = cells }

/// The terms are far wider than the rows, so they are made for a few at a time.
let private inPieces (width: int) (rows: int) (block: Block) =
    if block.Cells.Length <= rows * width then
        Seq.singleton block
    else
        Seq.chunkBySize rows (seq { 0 .. block.Cells.Length / width - 1 })
        |> Seq.map (fun some -> Rows.pickOfBlock width some block)

/// `levels` is H, the conditions' sums, and `joint` the covariance of its entries.
let private system
    (study: Study)
    (spread: Matrix)
    (left: Matrix)
    (inUse: int[])
    (levels: Matrix)
    (joint: Matrix)
    : FullerSystem =
    let size, d, rows, units = spread.Rows, levels.Rows, float study.Data.Counts[0], float (Clusters.units study).[0]

    let noiseAt (beta: float[]) =
        let residual = Vector.residual beta
        Matrix.init d d (fun i j -> Matrix.quadratic (Matrix.block (i * size, j * size) (size, size) joint) residual)

    let forms (weight: Matrix) : FullerForms =
        let noise, weighted = Array.zeroCreate (size * size), weight *. levels

        for row in 0 .. joint.Rows - 1 do
            for j in 0 .. d - 1 do
                Spans.AddScaled(
                    weight[row / size, j],
                    System.ReadOnlySpan(joint.Values, row * joint.Columns + j * size, size),
                    System.Span(noise, row % size * size, size)
                )

        { Disagreement = Matrix.symmetricInner levels weighted
          Noise = Matrix(size, size, noise)
          Sandwich = fun _ beta loading -> Matrix.within (weighted *. loading) (noiseAt beta)
          ByEnvironment = fun _ -> [||] }

    // The noise of normal rows whose residual has a variance, and covariances with x̃. The instruments are uncorrelated.
    let normal (variance: float) (products: float[]) =
        Matrix.init d d (fun i j ->
            match inUse[i % inUse.Length], inUse[j % inUse.Length] with
            | _ when i / inUse.Length <> j / inUse.Length -> 0.0
            | a, b when a < size - 1 && b < size - 1 -> rows * (variance * left[a, b] + products[a] * products[b])
            | a, b -> if a = b then rows * variance else 0.0)

    let trust = FullerNoise.trust units d

    { Count = d
      KindsUsed = FullerConditions.kindsOf (size - 1) inUse
      WithinSpread = spread
      FirstForms = fun _ -> forms (Inverse.ofCovariance (normal 1.0 (Array.zeroCreate size)))
      SecondForms =
        fun _ beta ->
            let residual = Vector.residual beta

            forms (
                Inverse.ofCovariance (
                    trust .* noiseAt beta
                    +. (1.0 - trust) .* normal (Matrix.quadratic spread residual) (left *| residual)
                )
            ) }

/// One pass over the rows.
let create (problem: Problem) : Result<FullerSystem, FitError> =
    result {
        let study, settings, moments = problem.Sample, problem.Settings, (Problem.moments problem).[0]
        let count, width = study.Predictors.Length, study.Data.Width
        do! FullerConditions.requireRegular study moments
        let! whitener, reduced = Instruments.whitened problem
        let spread = Matrix.leading (count + 1) (Moments.spread moments)
        let left = spread -. Matrix.inner reduced reduced

        let spreads =
            FullerConditions.offeringSpreads settings study
            |> Array.filter (fun j -> left[j, j] > Tolerances.absorbed * spread[j, j])
            |> FullerConditions.varying left

        do! requireEnough settings study spreads.Length
        let inUse = if settings.Conditions.IsSpreads then spreads else Array.append spreads [| count |]

        let centres =
            Matrix.init inUse.Length (count + 1) (fun slot j ->
                if inUse[slot] < count then left[inUse[slot], j] else 0.0)

        let size = whitener.Rows * centres.Values.Length
        let held = if Clusters.exist study then Clusters.count study else 0

        do!
            Data.requireMemory
                problem.Execution
                "the instruments' conditions"
                (float size * (4.0 * float size + float held))

        let sums, joint =
            study.Data.Blocks.Value
            |> Seq.collect (inPieces width (max 256 (1_000_000 / size)))
            |> Seq.map (terms problem (whitener, reduced) inUse centres)
            |> Units.sumWithCovariance problem.Execution study size

        return system study spread left inUse (Matrix(size / (count + 1), count + 1, sums)) joint
    }
