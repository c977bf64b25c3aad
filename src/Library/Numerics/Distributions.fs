/// Tail probabilities and quantiles, accurate far out.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Distributions

open MathNet.Numerics

let normalTwoSided (z: float) : float =
    SpecialFunctions.Erfc(abs z / Constants.Sqrt2)

/// The z that leaves the given probability between −z and z.
let normalCritical (level: float) : float =
    Constants.Sqrt2 * SpecialFunctions.ErfcInv(1.0 - level)

let chiSquare (df: int) (statistic: float) : float =
    if statistic > 0.0 then
        SpecialFunctions.GammaUpperRegularized(float df / 2.0, statistic / 2.0)
    else
        1.0

let chiSquareCritical (df: int) (level: float) : float =
    MathNet.Numerics.Distributions.ChiSquared.InvCDF(float df, level)

/// The value that χ² exceeds with a given chance, for degrees of freedom that need not be whole.
let chiSquareBeyond (chance: float) (df: float) : float =
    MathNet.Numerics.Distributions.ChiSquared.InvCDF(max 1.0 df, 1.0 - chance)

let requireLevel (level: float) : Result<unit, FitError> =
    requireOption (level > 0.0 && level < 1.0) "level" "must lie between 0 and 1, as 0.95 does"
