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

/// The chance that a gamma variable of the given shape lies more than z > 0 standard deviations above its mean. For a large
/// shape the usual series is slow, and two terms of Temme's expansion are right to about seven digits.
let gammaBeyond (shape: float) (z: float) : float =
    if shape < 100.0 then
        SpecialFunctions.GammaUpperRegularized(shape, shape + sqrt shape * z)
    else
        let mu = z / sqrt shape

        let eta =
            if mu < 1e-3 then
                mu * (1.0 - mu / 3.0 + 7.0 * mu * mu / 36.0)
            else
                sqrt (2.0 * (mu - log (1.0 + mu)))

        let terms =
            if mu < 0.01 then
                -1.0 / 3.0 + eta / 12.0 - 2.0 * eta * eta / 135.0 - (1.0 / 540.0 + eta / 288.0) / shape
            else
                1.0 / mu - 1.0 / eta
                + (1.0 / (eta * eta * eta) - (1.0 + mu + mu * mu / 12.0) / (mu * mu * mu)) / shape

        normalTwoSided (eta * sqrt shape) / 2.0
        + exp (-shape * eta * eta / 2.0) / sqrt (Constants.Pi2 * shape) * terms

let requireLevel (level: float) : Result<unit, FitError> =
    requireOption (level > 0.0 && level < 1.0) "level" "must lie between 0 and 1, as 0.95 does"
