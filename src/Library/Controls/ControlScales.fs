/// Numeric controls such as a year, its square and its cube are so nearly collinear that their cross-product loses the
/// last of them. They are first replaced, row by row, by combinations that are uncorrelated and span the same.
[<RequireQualifiedAccess>]
module internal CausalDantzig.ControlScales

/// A control that keeps more of its variance than this, given those before it, needs no help.
let private wellApart = 1e-7

/// Below this share of its variance, what is left of a control is the rounding of the others.
let private determined = 1e-18

let private covarianceOf (execution: Execution) (columns: int[]) (data: Data) =
    Moments.spread (Moments.total ((Data.select columns data).Moments execution))

let private mapped (columns: int[]) (map: Matrix) (data: Data) =
    data
    |> Data.mapCells (fun cells ->
        let values =
            Matrix(cells.Length / data.Width, columns.Length, Rows.pickColumns data.Width columns cells)
            *. map.T

        for row in 0 .. values.Rows - 1 do
            for k in 0 .. columns.Length - 1 do
                cells[row * data.Width + columns[k]] <- values[row, k])

/// The study with such combinations, and the way back from their slopes to those of the controls.
let separate (execution: Execution) (study: Study) : Study * (Matrix -> Matrix) =
    let controls = Array.ofList study.Controls
    let numeric = where controls.Length (fun k -> controls[k].Levels.IsEmpty)
    let columns = numeric |> Array.map ((+) (study.Data.Width - controls.Length))
    let given = lazy (covarianceOf execution columns study.Data)
    let first = lazy (Inverse.inOrder Tolerances.cancellation given.Value)

    if
        numeric.Length < 2
        || study.Data.Blocks.IsNone
        || first.Value |> Array.forall (fun (_, share) -> share > wellApart)
    then
        study, id
    else
        // The first combinations are rough, but far enough apart for a second round to be exact.
        let rough = Matrix.ofRows numeric.Length (Array.map fst first.Value)
        let between = covarianceOf execution columns (mapped columns rough study.Data)

        let isLeft k share =
            share * between[k, k] > determined * given.Value[k, k]

        let isKept = Array.init numeric.Length (fun k -> if isLeft k 1.0 then 1.0 else 0.0)

        let exact =
            Inverse.inOrder Tolerances.absorbed (Matrix.rescale isKept between)
            |> Array.mapi (fun k (combination, share) ->
                Vector.scale (if share > Tolerances.absorbed && isLeft k share then 1.0 else 0.0) combination)

        let map = Matrix.ofRows numeric.Length exact *. rough
        let starts = controls |> Array.scan (fun start control -> start + StudyBuilder.controlWidth control) 0
        let places = Array.map (Array.get starts) numeric

        let back (slopes: Matrix) =
            let rows, own =
                Matrix.toRows slopes, Matrix.inner map (Matrix.pick places [| 0 .. slopes.Columns - 1 |] slopes)

            places |> Array.iteri (fun k place -> rows[place] <- own.Row k)
            Matrix.ofRows slopes.Columns rows

        { study with Data = mapped columns map study.Data }, back
