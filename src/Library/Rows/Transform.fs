namespace CausalDantzig

open System

/// A function applied to the target and the predictors before anything is fitted.
[<RequireQualifiedAccess>]
type Transform =
    | Log
    | Log1p
    | Asinh
    /// Only in a model: a reader scaled the columns of each row to a total, and then applied any other transform.
    /// Given to a study, a query or roles, only `next` counts.
    | Normalized of total: float * columns: string list * next: Transform option

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Transform =
    /// The name that the command line and saved models use.
    [<TailCall>]
    let rec name (transform: Transform) : string =
        match transform with
        | Transform.Log -> "log"
        | Transform.Log1p -> "log1p"
        | Transform.Asinh -> "asinh"
        | Transform.Normalized(next = Some next) -> name next
        | Transform.Normalized(next = None) -> "none"

    /// The transformed value, which is not finite outside the domain.
    [<TailCall>]
    let rec apply (transform: Transform) (value: float) : float =
        match transform with
        | Transform.Log -> Math.Log value
        | Transform.Log1p when abs value < 1e-4 -> value * (1.0 - value * (0.5 - value * (1.0 / 3.0 - value / 4.0)))
        | Transform.Log1p -> Math.Log(1.0 + value)
        | Transform.Asinh -> Math.Asinh value
        | Transform.Normalized(next = Some next) -> apply next value
        | Transform.Normalized(next = None) -> value

    let internal all: Transform list = [ Transform.Log; Transform.Log1p; Transform.Asinh ]

    /// What is applied to each value on its own, after any normalisation.
    let internal ofValues (transform: Transform option) : Transform option =
        match transform with
        | Some(Transform.Normalized(next = next)) -> next
        | plain -> plain

    let internal after (normalization: Normalization option) (transform: Transform option) : Transform option =
        normalization
        |> Option.map (fun scaled -> Transform.Normalized(scaled.Total, scaled.Columns, ofValues transform))
        |> Option.orElse transform

    let internal domainProblem (transform: Transform) (value: float) : string =
        let bound = if transform.IsLog then "0" else "-1"
        let remedy = if transform.IsLog && value > -1.0 then "Log1p" else "Asinh"

        ($"{Text.number value} is outside the domain of {name transform}, which needs values above {bound}; "
         + $"try `Transform = Transform.{remedy}`")

    /// Transforms in place the first columns of each row, among so many cells. It stops at a value outside the domain, and gives its position.
    let internal applyToRows
        (transform: Transform)
        (columns: int, width: int)
        (length: int)
        (cells: float[])
        : (int * string) option =
        let mutable fault = None

        // Counts repeat, even after a row was scaled, so the latest values are kept by a hash of their bits.
        let values, images = Array.create 64 nan, Array.zeroCreate 64

        for start in 0..width .. length - 1 do
            for k in start .. start + columns - 1 do
                let slot = int ((BitConverter.DoubleToUInt64Bits cells[k] * 0x9E3779B97F4A7C15UL) >>> 58)

                if values[slot] <> cells[k] then
                    values[slot] <- cells[k]
                    images[slot] <- apply transform cells[k]

                let mapped = images[slot]

                if Double.IsFinite mapped then
                    cells[k] <- mapped
                elif fault.IsNone then
                    fault <- Some(k, domainProblem transform cells[k])

        fault
