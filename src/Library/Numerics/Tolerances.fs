/// The sizes below which a quantity is taken for rounding error. Each is relative to quantities of order one.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Tolerances

/// An eigenvalue of a matrix of the given size.
let rank (size: int) : float = 1e-12 + 1e-14 * float size

/// An eigenvalue of a covariance of scores, which are products and so carry more rounding than the data.
let scoreRank = 1e-11

/// A mean square against the squared level of the values: a few units in their last digit.
let constantColumn = 1e-29

/// What a difference of sums of squares leaves of them.
let cancellation = 1e-13

/// A score's variance, or an objective's curvature, against the typical one.
let flatCondition = 1e-20

/// The residual's variance against the target's.
let exactFit = 1e-14

/// The share of a column's variance that the controls leave.
let absorbed = 1e-11

/// The share of its variance that each column must keep for a Cholesky factor to be trusted without a look at the rank.
let clearPivot = 1e-5

/// The squared weight with which a null space must move a predictor to concern it.
let nullLoading = 1e-10

/// An entry of G times a unit null vector.
let nullImage = 1e-9

/// The gap between a given covariance and its transpose.
let symmetry = 1e-9

/// How far a given correlation may exceed one, and a general solver's answer its constraints.
let feasibility = 1e-6

/// The room that a λ needs above a least feasible one which a back end found, as a share of λ_max.
let backendSlack = 1e-10

/// The same, above one that the path found, as a share of that λ.
let pathSlack = 1e-7

/// The gap between two losses that tie, and the least scale on which a set is searched.
let tie = 1e-12

/// Keeps a divisor from being zero.
let tiny = 1e-300

/// Values whose size is between this and its inverse have fourth powers that a double can hold.
let smallestScale = 1e-60
