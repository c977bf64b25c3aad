/// Takes exogenous covariates out of the predictors and the target, by least squares on the pooled rows: the
/// Frisch–Waugh–Lovell step. See docs/estimators.md, "Controls".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Controls

open System
open CausalDantzig.Kernels

/// The controls' columns in a study's data.
let columns (study: Study) : int[] =
    [| StudyBuilder.variables study .. study.Data.Width - 1 |]

/// Up to this many dummies cost less than absorbing them, whose noise is one matrix for all the environments. Each
/// environment holds their cross-product, which bounds them.
let private fewDummies (study: Study) =
    max 20 (min (study.Labels.Length * study.Predictors.Length / 5) (int (sqrt (4e6 / float study.Labels.Length))))

/// Whether text controls are absorbed, and not given dummies.
let absorbs (study: Study) : bool =
    study.Controls |> List.sumBy (fun control -> control.Levels.Length) > fewDummies study

let dropped (names: string list) : Warning list =
    [ if not names.IsEmpty then
          { Code = WarningCode.ControlDropped
            Message =
              $"The other controls determine {Text.names names}, which therefore adds nothing. The estimates are those without it." } ]

/// The controls all of whose columns the others determine. Text ones come first, as they do when they are absorbed.
let private determined (study: Study) (cross: Matrix) =
    let owners =
        [| for control in study.Controls do
               yield! Array.create (StudyBuilder.controlWidth control) control |]

    let order = [ 0 .. owners.Length - 1 ] |> List.sortBy (fun c -> -owners[c].Levels.Length) |> Array.ofList
    let shares = Inverse.inOrder Tolerances.absorbed (Matrix.pick order order cross) |> Array.map snd

    let needed =
        where order.Length (fun k -> shares[k] > Tolerances.absorbed)
        |> Array.map (fun k -> owners[order[k]].Name)

    study.Controls |> List.map _.Name |> List.except needed

let private requireLeftOver (study: Study) (isAbsorbed: int -> bool) =
    Array.tryHead (where (StudyBuilder.variables study) isAbsorbed)
    |> Option.map (fun j ->
        FitError.NotIdentified $"the controls determine '{Study.columnName study j}' exactly; remove one of them")
    |> refuse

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
        let controls, width, adjusted = columns study, study.Data.Width, StudyBuilder.variables study
        let variances, count = LazyMoments.variances pooled, controls.Length

        let products =
            controls
            |> Array.map (fun c ->
                if variances[c] > 0.0 then LazyMoments.row c pooled.Products else Array.zeroCreate width)
            |> Matrix.ofRows width

        let withControls = Matrix.block (0, 0) (count, adjusted) products
        let cross = Matrix.block (0, adjusted) (count, count) products
        let slopes = Inverse.ofCovariance cross *. withControls

        let isAbsorbed j =
            variances[j] > 0.0
            && Vector.dot (Matrix.column j slopes) (Matrix.column j withControls) >
                (1.0 - Tolerances.absorbed) * pooled.Squares[j]

        do! requireLeftOver study isAbsorbed

        let subtract (cells: float[]) =
            for start in 0..width .. cells.Length - 1 do
                for c in 0 .. count - 1 do
                    Spans.AddScaled(
                        -cells[start + controls[c]],
                        ReadOnlySpan(slopes.Values, c * adjusted, adjusted),
                        Span(cells, start, adjusted)
                    )

        return
            { study with
                Data = Data.mapCells subtract study.Data
                Notes = study.Notes @ dropped (determined study cross) },
            slopes
    }

/// The same without dummies, and without moments. The controls leave the columns, and the study keeps the projection on
/// them. One of them must be text.
let private subtractMeans (execution: Execution) (study: Study) =
    let width, variables = study.Data.Width, StudyBuilder.variables study

    let columnsOf (block: Block) =
        Matrix(block.Cells.Length / variables, variables, block.Cells)

    let split (block: Block) =
        { block with
            Cells = Rows.pickColumns width [| 0 .. variables - 1 |] block.Cells
            Covariates = Rows.pickColumns width (columns study) block.Cells }

    let keep = Data.keepIfFew execution study.Data

    let blocks = keep (Seq.map split study.Data.Blocks.Value)
    let effects = FixedEffects(execution, Array.ofList study.Controls, blocks)
    let fit = effects.Fit(blocks, columnsOf)
    let slopes, atZero = effects.AsSlopes fit

    let subtract (block: Block) =
        let values, fitted = columnsOf block, effects.Fitted(fit, block)
        let left = Matrix.init values.Rows variables (fun row j -> values[row, j] - fitted[row, j] + atZero[j])
        { block with Cells = left.Values }

    let project blocks columnsOf =
        let fit = effects.Fit(blocks, columnsOf)
        fun block -> effects.Fitted(fit, block)

    { study with
        Data = Data.withBlocks variables (keep (Seq.map subtract blocks)) study.Data
        Absorbed = Some project
        Notes = study.Notes @ dropped effects.Determined },
    slopes

/// The study less its controls, in memory that does not grow with the square of its columns.
let streamedOut (execution: Execution) (study: Study) : Study =
    let width, variables = study.Data.Width, StudyBuilder.variables study

    // A text control of one level stands for the intercept.
    let withIntercept (block: Block) =
        { block with
            Cells =
                (Matrix.init (block.Cells.Length / width) (width + 1) (fun row j ->
                    if j < width then block.Cells[row * width + j] else 0.0))
                    .Values }

    if width = variables then
        study
    elif study.Controls |> List.exists (fun control -> not control.Levels.IsEmpty) then
        fst (subtractMeans execution study)
    else
        { study with
            Controls = study.Controls @ [ { Name = ""; Levels = [ "" ] } ]
            Data = Data.withBlocks (width + 1) (Seq.map withIntercept study.Data.Blocks.Value) study.Data }
        |> subtractMeans execution
        |> fst

let private absorb (execution: Execution) (study: Study) =
    result {
        let adjusted, slopes = subtractMeans execution study

        let variancesOf sample =
            Study.lazyMoments execution sample |> Result.map (LazyMoments.pool >> LazyMoments.variances)

        let! before = variancesOf study
        let! after = variancesOf adjusted
        do! requireLeftOver study (fun j -> before[j] > 0.0 && after[j] < Tolerances.absorbed * before[j])
        return adjusted, slopes
    }

let private separated (execution: Execution) (study: Study) (takeOut: Study -> Result<Study * Matrix, FitError>) =
    let apart, back = ControlScales.separate execution study
    takeOut apart |> Result.map (fun (adjusted, slopes) -> adjusted, back slopes)

/// As `partialOut`, but never absorbing, for a model without an intercept.
let withDummies (execution: Execution) (study: Study) : Result<Study * Matrix, FitError> =
    if study.Controls.IsEmpty then
        Ok(study, Matrix.zero 0 (study.Predictors.Length + 1))
    else
        separated execution study (StudyBuilder.withDummies >> regress execution)

/// The study with the controls taken out of its predictors and target, and their slopes: a row for each dummy or number.
let partialOut (execution: Execution) (study: Study) : Result<Study * Matrix, FitError> =
    if absorbs study then separated execution study (absorb execution) else withDummies execution study
