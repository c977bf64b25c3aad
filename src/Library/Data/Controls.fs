/// Takes exogenous covariates out of the predictors and the target, by least squares on the pooled rows.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Controls

open System
open CausalDantzig.Kernels

/// The controls' columns in a study's data.
let columns (study: Study) : int[] =
    [| study.Predictors.Length + 1 .. study.Data.Width - 1 |]

/// The study with residuals for its predictors and target, and the slopes: a row for each control column.
/// The controls stay beside them, since standard errors must allow for the slopes being estimates.
let partialOut (execution: Execution) (study: Study) : Result<Study * float[][], FitError> =
    result {
        let! summaries = Study.lazyMoments execution study
        let pooled = LazyMoments.pool summaries
        let controls, width, adjusted = columns study, study.Data.Width, study.Predictors.Length + 1
        let variances = LazyMoments.variances pooled

        let products =
            controls
            |> Array.map (fun c ->
                if variances[c] > 0.0 then LazyMoments.row c pooled.Products else Array.zeroCreate width)

        let all = [| 0 .. controls.Length - 1 |]
        let withControls = Dense.pick all [| 0 .. adjusted - 1 |] products
        let slopes = Dense.multiply (Dense.inverse (Dense.pick all controls products)) withControls

        let isAbsorbed j =
            variances[j] > 0.0
            && all |> Array.sumBy (fun c -> slopes[c][j] * withControls[c][j]) > (1.0 - 1e-11) * pooled.Squares[j]

        do!
            match [| 0 .. adjusted - 1 |] |> Array.tryFind isAbsorbed with
            | Some j ->
                Error(
                    FitError.NotIdentified
                        $"the controls determine '{Study.columnName study j}' exactly; remove one of them"
                )
            | None -> Ok()

        let subtract (cells: float[]) =
            for start in 0..width .. cells.Length - 1 do
                for c in all do
                    Spans.AddScaled(-cells[start + controls[c]], ReadOnlySpan slopes[c], Span(cells, start, adjusted))

        let blocks = Data.mapCells subtract study.Data
        return { study with Data = Data.ofBlocks width study.Data.Counts blocks.Value }, slopes
    }
