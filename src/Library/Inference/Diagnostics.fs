/// Checks on whether the environments shift the predictors enough for an unregularised fit.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Diagnostics

/// The rank statistic for each degree of freedom below which a shift is weak, as for a first-stage F.
let private safeStrength = 10.0

/// A shift in means counts as wasted if using it would narrow an interval this many times.
let private wastedNarrowing = 2.0

let private spectrum (conditions: MomentConditions) (objective: GmmObjective) =
    let count = MomentConditions.predictors conditions
    Dense.relativeEigen (Dense.leading count objective.Form) (MomentConditions.within count conditions)

/// The combination of predictors that the environments move least.
let weakest (conditions: MomentConditions) (plain: GmmObjective) : float[] =
    MomentConditions.direction conditions ((snd (spectrum conditions plain))[0])

/// The objective, weighted by the noise of the weakest combination, tests whether G has full rank:
/// if a combination is not moved at all, its least value is χ².
let weakShift (conditions: MomentConditions) (objective: GmmObjective) : Warning list =
    let count = MomentConditions.predictors conditions
    let statistics, directions = spectrum conditions objective
    let df = float (max 1 (objective.Restrictions - count + 1))
    // In standard errors the bias is about df / √statistic, so many conditions need more strength in each.
    let needed = max safeStrength df
    let spreads = MomentConditions.within count conditions |> Dense.diagonal |> Array.map sqrt

    let movedLeast (direction: float[]) =
        let loadings = Array.init count (fun j -> abs direction[j] * spreads[j])

        [| for j in 0 .. count - 1 do
               if loadings[j] >= 0.5 * Array.max loadings then
                   j |]

    if statistics[0] >= needed * df then
        []
    else
        let columns =
            directions
            |> Array.mapi (fun k direction -> if statistics[k] < needed * df then movedLeast direction else [||])

        let names =
            Array.concat columns
            |> Array.distinct
            |> Array.sort
            |> Array.map (Array.get conditions.Study.Predictors)

        [ Warnings.weakShift names (max 0.0 statistics[0] / df) needed ]

/// Compares the precision of the fit with that of one that uses the means too. The residual's variance cancels.
let meanShiftUnused (conditions: MomentConditions) (plain: GmmObjective) : Warning list =
    let count, study = MomentConditions.predictors conditions, conditions.Study

    let plainOf invariant =
        GmmObjective.plain (MomentConditions.create invariant study conditions.Parts)

    let variances (objective: GmmObjective) =
        Dense.leading count objective.Form |> Dense.inverse |> Dense.diagonal

    let check remedy =
        let means, within = plainOf Invariant.Means, MomentConditions.within count conditions

        let isShifted j =
            means.Form[j][j] > safeStrength * float means.Restrictions * within[j][j]

        if Seq.exists isShifted (seq { 0 .. count - 1 }) then
            let ratio used best =
                if best > 0.0 then sqrt (used / best) else 1.0

            let narrowing =
                Array.map2 ratio (variances plain) (variances (plainOf Invariant.CovariancesAndMeans)) |> Array.max

            if narrowing >= wastedNarrowing then [ Warnings.meanShiftUnused narrowing remedy ] else []
        else
            []

    match conditions.Invariant with
    | Invariant.InnerProducts Centering.Mean -> check "--method hybrid, or --center baseline"
    | Invariant.InnerProducts _
    | Invariant.Covariances -> check "--method hybrid"
    | Invariant.Means
    | Invariant.CovariancesAndMeans -> []

/// Whether every environment has the rows to estimate its noise at all.
let canWeigh (conditions: MomentConditions) : bool =
    conditions.Study.Data.Blocks.IsSome
    && Array.min conditions.Study.Data.Counts >= int64 (MomentConditions.size conditions + 2)

let smallEnvironment (rowsPerCondition: int) (conditions: MomentConditions) : Warning list =
    let counts, advised = conditions.Study.Data.Counts, max 20 (rowsPerCondition * MomentConditions.size conditions)
    let smallest = Array.findIndex ((=) (Array.min counts)) counts

    if counts[smallest] < int64 advised then
        [ Warnings.smallEnvironment conditions.Study.Labels[smallest] counts[smallest] advised ]
    else
        []

/// One pass for both needs: the noise of each given combination, and the warnings about the shifts.
let withNoise
    (execution: Execution)
    (combinations: float[][])
    (conditions: MomentConditions)
    (plain: GmmObjective)
    : float[][][][] * Warning list =
    let noises, objective =
        if canWeigh conditions then
            let noises =
                MomentConditions.noise execution (Array.append combinations [| weakest conditions plain |]) conditions

            Array.take combinations.Length noises, GmmObjective.create Noiseless.Enforce (Array.last noises) conditions
        elif combinations.Length > 0 then
            MomentConditions.noise execution combinations conditions, plain
        else
            [||], plain

    noises, weakShift conditions objective @ meanShiftUnused conditions plain
