/// Takes exogenous covariates out of the predictors and the target, by least squares on the pooled rows: the
/// Frisch–Waugh–Lovell step. See docs/estimators.md, "Controls".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Controls

open System
open CausalDantzig.Kernels

/// The controls' columns in a study's data.
let columns (study: Study) : int[] =
    [| StudyBuilder.variables study .. study.Data.Width - 1 |]

/// The places of the text controls among the controls, and those of the numeric ones.
let private places (isText: bool) (study: Study) =
    let controls = Array.ofList study.Controls
    where controls.Length (fun k -> controls[k].Levels.IsEmpty <> isText)

/// The numeric controls' columns, before any dummies are formed.
let numericColumns (study: Study) : int[] =
    places false study |> Array.map ((+) (StudyBuilder.variables study))

/// The text controls.
let factors (study: Study) : Categorical[] =
    places true study
    |> Array.map (fun k ->
        { Column = study.Controls[k].Name
          LevelNames = Array.ofList study.Controls[k].Levels
          Slot = Slot.control k })

/// The study with each text control's codes in its slot.
let withCodes (study: Study) : Study =
    let texts, width, first = places true study, study.Data.Width, StudyBuilder.variables study

    let code (block: Block) =
        texts
        |> Array.fold
            (fun coded k -> Rows.withCodes (Slot.control k) (LevelRows.Codes(block.Cells, width, first + k)) coded)
            block

    if texts.Length = 0 then study else { study with Data = Data.withCodes (Seq.map code) study.Data }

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

let requireLeftOver (study: Study) (isAbsorbed: int -> bool) : Result<unit, FitError> =
    Array.tryHead (where (study.Predictors.Length + 1) isAbsorbed)
    |> Option.map (fun j ->
        FitError.NotIdentified $"the controls determine '{Study.columnName study j}' exactly; remove one of them")
    |> refuse

/// The moments of all the rows, by their weights. Many wide environments need not hold their rows for those.
let pooledMoments (execution: Execution) (study: Study) : Result<LazyMoments, FitError> =
    Study.lazyMoments
        execution
        (if study.Data.IsWeighted || Data.avoidsMoments study.Data then Study.asOne study else study)
    |> Result.map LazyMoments.pool

/// The study with residuals for its predictors and target, and the slopes: a row for each control column.
/// The controls stay beside them, since standard errors must allow for the slopes being estimates.
let private regress (execution: Execution) (study: Study) =
    result {
        let! pooled = pooledMoments execution study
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

        // The inner loop runs over the controls or over the variables, whichever are more.
        let byVariable = slopes.T.Values

        let subtract (cells: float[]) =
            for start in 0..width .. cells.Length - 1 do
                if count > adjusted then
                    for j in 0 .. adjusted - 1 do
                        let fitted =
                            Spans.Dot(
                                ReadOnlySpan(byVariable, j * count, count),
                                ReadOnlySpan(cells, start + adjusted, count)
                            )

                        cells[start + j] <- cells[start + j] - fitted
                else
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
            slopes,
            None
    }

/// The same without dummies. The controls leave the columns, and the result is the projection on them too.
let private absorb (execution: Execution) (study: Study) =
    let width, variables, numeric = study.Data.Width, StudyBuilder.variables study, numericColumns study

    let origin =
        if numeric.Length = 0 then
            Array.zeroCreate width
        else
            Array.take width (Seq.head study.Data.Blocks.Value).Cells

    let columnsOf (block: Block) =
        Matrix(block.Cells.Length / variables, variables, block.Cells)

    let split (block: Block) =
        { block with
            Cells = Rows.pickColumns width [| 0 .. variables - 1 |] block.Cells
            Covariates = Rows.pickAbout origin numeric block.Cells }

    let pieces = study.Data.Blocks.Value |> Seq.collect (Rows.inPieces width width) |> Seq.map split
    let blocks = Data.keepIfFew execution (3 * width) study.Data pieces
    let effects = FixedEffects(execution, factors study, numeric.Length, blocks, columnsOf)
    let fit = effects.Fit

    let atZero, texts, numbers =
        effects.AtZero(fit, Vector.pick numeric origin), places true study, places false study

    let slopesOf (k: int) =
        match Array.IndexOf(texts, k) with
        | -1 -> [| fit.ByNumber.Row(Array.IndexOf(numbers, k)) |]
        | factor -> effects.Dummies(fit, factor)

    let subtract (block: Block) =
        let values, fitted = columnsOf block, effects.Fitted(fit, block)

        { block with
            Cells =
                (Matrix.init values.Rows variables (fun row j -> values[row, j] - fitted[row, j] + atZero[j])).Values }

    let determined =
        [ for k in where numbers.Length (Array.get effects.IsDetermined) -> study.Controls[numbers[k]].Name ]

    Ok(
        { study with
            Data = Data.withBlocks variables (Seq.map subtract blocks) study.Data
            Notes = study.Notes @ dropped determined },
        Matrix.ofRows variables (Array.collect slopesOf [| 0 .. study.Controls.Length - 1 |]),
        Some effects
    )

/// The study with the controls taken out of its variables, their slopes, and the projection on them if they were absorbed.
/// A model without an intercept cannot absorb any.
let partialOut
    (execution: Execution)
    (hasIntercept: bool)
    (study: Study)
    : Result<Study * Matrix * FixedEffects option, FitError> =
    let apart, back = ControlScales.separate execution study

    if hasIntercept && absorbs study then
        absorb execution apart
    else
        regress execution (StudyBuilder.withDummies apart)
    |> Result.map (fun (residual, slopes, effects) -> residual, back slopes, effects)
