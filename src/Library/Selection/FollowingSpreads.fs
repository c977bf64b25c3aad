/// An intervention on one variable moves the means along some t, and changes the covariance by t uᵀ + u tᵀ + c t tᵀ. If it
/// cuts the variable from its causes, u is not zero and the condition on spreads is false. Either way the spreads then
/// identify nothing that the means do not. See docs/estimators.md, "The search".
[<RequireQualifiedAccess>]
module internal CausalDantzig.FollowingSpreads

/// The spreads only follow the means if less than this share of their change lies off the shifts in means.
let private mostLeft = 0.25

/// I − t tᵀ / tᵀt
let private projectionOff (shift: float[]) =
    Matrix.identity shift.Length
    -. 1.0 / max Tolerances.tiny (Vector.dot shift shift) .* Matrix.outer shift shift

/// Whether the spreads change, but nearly only along each environment's own shift in means.
let areFound (candidates: Candidates) (whole: SearchForms) : bool =
    let sizes, size, whitener = candidates.Sizes, float whole.Within.Rows, Eigen.whitener whole.Within
    let largest = System.Array.IndexOf(sizes, Array.max sizes)

    // ‖D_e‖² and ‖Π_e D_e Π_e‖², each weighted and less what noise alone gives.
    let changeIn (e: int) =
        let weight = 1.0 / (1.0 / (sizes[e] - 1.0) + 1.0 / (sizes[largest] - 1.0)) / fst candidates.DesignEffects
        let change = Matrix.sandwich whitener (candidates.Covariances[e] -. candidates.Covariances[largest])
        let off = projectionOff (whitener *| Vector.subtract candidates.Centres[e] candidates.Centres[largest])

        weight * Matrix.squaredNorm change - size * (size + 1.0),
        weight * Matrix.squaredNorm (Matrix.sandwich off change) - size * (size - 1.0)

    let all, left = whole.Kept |> Array.filter ((<>) largest) |> Array.map changeIn |> Array.unzip
    whole.HasSignal = (true, true) && Array.sum left < mostLeft * Array.sum all
