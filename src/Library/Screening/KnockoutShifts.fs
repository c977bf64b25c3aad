namespace CausalDantzig

open System
open CausalDantzig.Kernels

/// All that the knockout screen needs of the rows. Environment e here is the study's e + 1, after the baseline.
[<NoEquality; NoComparison>]
type internal KnockoutShifts =
    {
        /// a_e: each environment's difference in means from the baseline, with the noise of one row.
        Differences: float[][]
        /// The correlation of two environments' differences, through the baseline's mean, is the product of these.
        Shared: float[]
        /// s_j, each gene's noise in one row.
        Noise: float[]
        /// M, the cross-product of the differences and of some rows within the environments, and its diagonal.
        Cross: Gram
        Diagonal: float[]
        /// h, the number of rows that the cross-product within the environments counts as.
        WithinRows: float
        /// Each gene's own knockout, or −1.
        Own: int[]
        /// For each gene, every environment that hits it.
        Hitting: int[][]
    }

/// Steps 1, 2 and 6 of the knockout screen, in one pass. See docs/estimators.md, "The knockout screen".
[<RequireQualifiedAccess>]
module internal KnockoutShifts =
    /// Rows within environments show confounded variation, so they count for no more than this.
    let private mostWithinRows = 400.0

    /// The median of χ²(1), and the efficiency of a median as an estimate of a variance.
    let private medianSquare, medianEfficiency = 0.455, 0.37

    /// Helmert's contrasts: a row less the mean of those before it in its environment. Their cross-product is that
    /// about the environments' means, which are thus not needed in advance.
    let private contrasts (scale: float) (means: float[]) (seen: int64) (squares: float[]) (cells: float[]) =
        let width, skipped = means.Length, if seen = 0L then 1 else 0
        let output = GC.AllocateUninitializedArray<float>(cells.Length - skipped * width)

        if seen = 0L then
            Array.Copy(cells, means, width)

        for row in skipped .. cells.Length / width - 1 do
            let count = float seen + float row + 1.0

            Spans.Contrast(
                ReadOnlySpan(cells, row * width, width),
                1.0 / count,
                scale * sqrt ((count - 1.0) / count),
                Span means,
                Span squares,
                Span(output, (row - skipped) * width, width)
            )

        output

    /// Each gene's noise in one row: a blend of its squares within the environments and the median of its differences.
    let noise (execution: Execution) (differences: float[][]) (within: float[]) (df: float) : float[] =
        let weight = medianEfficiency * float differences.Length

        let ofColumn j =
            let median =
                MathNet.Numerics.Statistics.ArrayStatistics.MedianInplace(
                    differences |> Array.map (fun row -> square row[j])
                )

            sqrt ((weight * median / medianSquare + within[j]) / (weight + df))

        let shares = Array.chunkBySize 256 [| 0 .. within.Length - 1 |]
        Jobs.run execution "noise" shares.Length (fun _ k -> Array.map ofColumn shares[k]) |> Array.concat

    let private hittingEach (genes: int) (hits: Knockout[]) =
        let hitting = Array.create genes [||]

        for e in 1 .. hits.Length - 1 do
            for gene in hits[e].Genes do
                hitting[gene] <- Array.append hitting[gene] [| e - 1 |]

        hitting

    /// The data are the design's own, or a bootstrap sample of them.
    let create (execution: Execution) (design: ScreenDesign) (data: Data) : Result<KnockoutShifts, FitError> =
        let study, hits = design.Prepared, design.Hits
        let width, counts = data.Width, Array.map float data.Counts
        let df = Array.sum counts - float counts.Length
        let weight = if df > 0.0 then min df mostWithinRows / df else 1.0

        let means, seen, squares =
            counts |> Array.map (fun _ -> Array.zeroCreate width),
            Array.zeroCreate counts.Length,
            Array.zeroCreate width

        let errors = Array.tail (ScreenDesign.differenceErrors design data.Counts)

        let differences =
            lazy
                (errors
                 |> Array.mapi (fun e error -> Vector.subtract means[e + 1] means[0] |> Vector.scale (1.0 / error)))

        let rows =
            seq {
                for block in data.Blocks.Value do
                    let cells = contrasts (sqrt weight) means[block.Group] seen[block.Group] squares block.Cells
                    seen[block.Group] <- seen[block.Group] + int64 (block.Cells.Length / width)

                    if cells.Length > 0 then
                        Rows.block 0 cells

                yield! differences.Value |> Seq.map (Rows.block 0)
            }

        result {
            do!
                require (width <= Data.widestMoments) (fun () ->
                    FitError.TooLarge $"a screen takes at most {Text.count Data.widestMoments} columns")

            do!
                Data.requireMemory
                    execution
                    "the screen"
                    (float width
                     * (float width + 5.0 * float counts.Length + min (Array.sum counts) (7.0 * float width)))

            let total =
                Rows.moments execution width [| Array.sum data.Counts - 1L |] rows
                |> Array.head
                |> LazyMoments.ofMoments

            let diagonal = Array.init width (fun j -> total.Squares[j] + total.Size * square total.Means[j])
            do! study |> Study.requireRange (fun j -> abs (means[0][j]) + sqrt (diagonal[j] / total.Size))
            let hitting = hittingEach width hits

            let own =
                hitting
                |> Array.mapi (fun gene ->
                    Array.tryFind (fun e -> ScreenDesign.geneOf hits[e + 1] = gene) >> Option.defaultValue -1)

            return
                { Differences = differences.Value
                  Shared = errors |> Array.map (fun error -> 1.0 / sqrt counts[0] / error)
                  Noise = noise execution differences.Value (Vector.scale (1.0 / weight) squares) df
                  Cross = (LazyMoments.about (Array.zeroCreate width) total).Times total.Size
                  Diagonal = diagonal |> Array.mapi (fun j value -> LazyMoments.denoise (means[0][j]) value)
                  WithinRows = min df mostWithinRows
                  Own = own
                  Hitting = hitting }
        }

    /// z_kj, for the knockout of gene k.
    let z (shifts: KnockoutShifts) (k: int) (j: int) : float =
        if shifts.Own[k] < 0 || shifts.Noise[j] = 0.0 then
            0.0
        else
            shifts.Differences[shifts.Own[k]][j] / shifts.Noise[j]

    /// A knockout worked if it moved its own gene by more than so many standard errors.
    let workedZ = 3.0

    let worked (shifts: KnockoutShifts) (k: int) : bool = abs (z shifts k k) > workedZ
