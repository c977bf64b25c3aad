/// Takes exogenous covariates out of the predictors and the target, by least squares on the pooled rows: the
/// Frisch–Waugh–Lovell step. See docs/estimators.md, "Controls".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Controls

open System
open CausalDantzig.Kernels

/// The controls' columns in a study's data.
let columns (study: Study) : int[] =
    [| study.Predictors.Length + 1 .. study.Data.Width - 1 |]

/// The study with residuals for its predictors and target, and the slopes: a row for each control column.
/// The controls stay beside them, since standard errors must allow for the slopes being estimates.
let private regress (execution: Execution) (study: Study) =
    result {
        // Only the pooled moments are needed, which many wide environments must not hold all their rows for.
        let whole =
            if Data.avoidsMoments study.Data then
                Data.regroup (Array.zeroCreate study.Labels.Length) study.Data
            else
                study.Data

        let! parts = Study.lazyMoments execution { study with Data = whole }
        let pooled = LazyMoments.pool parts
        let controls, width, adjusted = columns study, study.Data.Width, study.Predictors.Length + 1
        let variances, count = LazyMoments.variances pooled, controls.Length

        let products =
            controls
            |> Array.map (fun c ->
                if variances[c] > 0.0 then LazyMoments.row c pooled.Products else Array.zeroCreate width)
            |> Matrix.ofRows width

        let withControls = Matrix.block (0, 0) (count, adjusted) products
        let slopes = Inverse.ofCovariance (Matrix.block (0, adjusted) (count, count) products) *. withControls

        let isAbsorbed j =
            variances[j] > 0.0
            && Vector.dot (Matrix.column j slopes) (Matrix.column j withControls) >
                (1.0 - Tolerances.absorbed) * pooled.Squares[j]

        do!
            Array.tryHead (where adjusted isAbsorbed)
            |> Option.map (fun j ->
                FitError.NotIdentified
                    $"the controls determine '{Study.columnName study j}' exactly; remove one of them")
            |> refuse

        let subtract (cells: float[]) =
            for start in 0..width .. cells.Length - 1 do
                for c in 0 .. count - 1 do
                    Spans.AddScaled(
                        -cells[start + controls[c]],
                        ReadOnlySpan(slopes.Values, c * adjusted, adjusted),
                        Span(cells, start, adjusted)
                    )

        return { study with Data = Data.mapCells subtract study.Data }, slopes
    }

let partialOut (execution: Execution) (study: Study) : Result<Study * Matrix, FitError> =
    if study.Controls.IsEmpty then
        Ok(study, Matrix.zero 0 (study.Predictors.Length + 1))
    else
        regress execution (StudyBuilder.withDummies study)
