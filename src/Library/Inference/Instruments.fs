/// What every method needs of a study's numeric instruments, once the controls are taken out of them.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Instruments

let columns (study: Study) : int[] =
    [| study.Predictors.Length + 1 .. StudyBuilder.variables study - 1 |]

/// The map from the centred instruments to uncorrelated ones of variance one, and the covariances of those with x and y.
let whitened (problem: Problem) : Result<Matrix * Matrix, FitError> =
    let study, spread = problem.Sample, Moments.spread (Problem.moments problem).[0]
    let own = Matrix.pick (columns study) (columns study) spread

    match Inverse.concerned (snd (Inverse.splitCovariance own)) with
    | [||] ->
        let whitener = Eigen.whitener own
        Ok(whitener, whitener *. Matrix.pick (columns study) [| 0 .. study.Predictors.Length |] spread)
    | dependent ->
        Error(
            FitError.NotIdentified
                $"the instruments {Text.names (Array.map (Array.get study.Instruments) dependent)} are constant or collinear; remove one"
        )
