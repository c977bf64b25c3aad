[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module CausalDantzig.Transform

open System

/// The name that the command line and saved models use.
let name (transform: Transform) : string =
    match transform with
    | Transform.Log -> "log"
    | Transform.Log1p -> "log1p"
    | Transform.Asinh -> "asinh"

/// The transformed value, which is not finite outside the domain.
let apply (transform: Transform) (value: float) : float =
    match transform with
    | Transform.Log -> Math.Log value
    | Transform.Log1p when abs value < 1e-4 -> value * (1.0 - value * (0.5 - value * (1.0 / 3.0 - value / 4.0)))
    | Transform.Log1p -> Math.Log(1.0 + value)
    | Transform.Asinh -> Math.Asinh value

let internal domainProblem (transform: Transform) (value: float) : string =
    let bound, remedy = if transform.IsLog then "0", "log1p or asinh" else "-1", "asinh"

    ($"{Text.number value} is outside the domain of {name transform}, which needs values above {bound}; "
     + $"try --transform {remedy}")
