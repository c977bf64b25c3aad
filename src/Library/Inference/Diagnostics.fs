/// Checks on whether the environments shift the predictors enough for an unregularised fit: a rank statistic like
/// Cragg and Donald's for weak instruments. See docs/estimators.md, "Diagnostics".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Diagnostics

/// The rank statistic for each degree of freedom below which a shift is weak, as for a first-stage F.
let private safeStrength = 10.0

/// A shift in means counts as wasted if using it would narrow an interval this many times.
let private wastedNarrowing = 2.0

/// Fewer clusters than this for each condition, and an estimated weight matrix makes intervals too short.
let private clustersPerCondition = 10

/// The predictors that weigh most in any of the combinations.
let leadingIn (spreads: float[]) (directions: float[][]) : int[] =
    directions
    |> Array.collect (fun direction ->
        let loadings = Array.init spreads.Length (fun j -> abs direction[j] * spreads[j])
        let largest = Array.max loadings
        where spreads.Length (fun j -> loadings[j] >= 0.5 * largest))
    |> Array.distinct
    |> Array.sort

/// The objective, weighted by the noise of the weakest combination, tests whether G has full rank:
/// if a combination is not moved at all, its least value is χ².
let private weakShift (conditions: MomentConditions) (within: Matrix) (objective: GmmObjective) (spectrum: Spectrum) =
    let statistics = spectrum.Eigenvalues
    let df = float (max 1 (objective.Restrictions - within.Rows + 1))
    // In standard errors the bias is about df / √statistic, so many conditions need more strength in each.
    let needed = max safeStrength df

    match where within.Rows (fun k -> statistics[k] < needed * df) with
    | [||] -> []
    | weak ->
        let columns =
            if weak.Length = within.Rows then
                weak
            else
                leadingIn (Array.map sqrt (Matrix.diagonal within)) (Array.map spectrum.Direction weak)

        [ Warnings.weakShift
              "environments"
              (Array.map (Array.get conditions.Sample.Predictors) columns)
              (max 0.0 statistics[0] / df)
              needed ]

/// The same warning from a first-stage F on so many instruments.
let ofStrength (shifters: string) (columns: string[]) (strength: float) (instruments: int) : Note list =
    let needed = max safeStrength (float (instruments - columns.Length + 1))
    if strength < needed then [ Warnings.weakShift shifters columns strength needed ] else []

/// Compares the precision of the fit with that of one that uses the means too. The residual's variance cancels.
let private meanShiftUnused (conditions: MomentConditions) (within: Matrix) (plain: GmmObjective) =
    let plainOf invariant =
        GmmObjective.plain (MomentConditions.create invariant conditions.Sample conditions.Groups)

    let variances (objective: GmmObjective) =
        Matrix.leading within.Rows objective.Form |> Inverse.ofCovariance |> Matrix.diagonal

    let ratio used best =
        if best > 0.0 then sqrt (used / best) else 1.0

    let check remedies =
        let means = plainOf Invariant.Means

        let isShifted j =
            means.Form[j, j] > safeStrength * float means.Restrictions * within[j, j]

        let narrowing =
            if Array.isEmpty (where within.Rows isShifted) then
                1.0
            else
                Array.map2 ratio (variances plain) (variances (plainOf Invariant.CovariancesAndMeans)) |> Array.max

        if narrowing >= wastedNarrowing then [ Warnings.meanShiftUnused narrowing remedies ] else []

    match conditions.Invariant with
    | _ when Adjusted.meanConditions conditions.Sample = 0 -> []
    | Invariant.InnerProducts Centering.Mean ->
        check [ Remedy.Analyze; Remedy.UseMethod Method.Hybrid; Remedy.CentreOnBaseline ]
    | Invariant.InnerProducts _
    | Invariant.Covariances -> check [ Remedy.Analyze; Remedy.UseMethod Method.Hybrid ]
    | Invariant.Means
    | Invariant.CovariancesAndMeans -> []

/// Below this many rows in an environment, no method's intervals can be trusted.
let private leastRows = 20

let smallEnvironment (rowsPerCondition: int) (conditions: MomentConditions) : Note list =
    let sample, size = conditions.Sample, MomentConditions.size conditions
    let counts, advised = sample.Data.Counts, max leastRows (rowsPerCondition * size)
    let smallest = Array.findIndex ((=) (Array.min counts)) counts

    [ if counts[smallest] < int64 advised then
          Warnings.smallEnvironment sample.Labels[smallest] counts[smallest] advised
      for all in Option.toList (Noise.clusters sample.Noise sample.Data) do
          let clusters, wanted =
              if Noise.isJoint sample.Noise sample.Data then
                  all, clustersPerCondition * size * counts.Length
              else
                  int (Array.min (Noise.units sample.Noise sample.Data)), clustersPerCondition * size

          if rowsPerCondition > 0 && clusters < wanted then
              Warnings.fewClusters clusters wanted [ Remedy.Analyze ] ]

/// The environments that only their weights make small.
let unevenWeights (sample: Adjusted) : Note list =
    let sizes = Data.sizes sample.Data

    match where sizes.Length (fun e -> sizes[e] < float leastRows && sizes[e] < float sample.Data.Counts[e] - 0.5) with
    | [||] -> []
    | few ->
        [ Warnings.unevenWeights
              (if sizes.Length > 1 then few |> Array.map (Array.get sample.Labels) else [||])
              (Array.min (Vector.pick few sizes))
              leastRows ]

/// One pass for both needs: the noise of each given combination, and the warnings about the shifts.
let withNoise
    (execution: Execution)
    (combinations: float[][])
    (conditions: MomentConditions)
    (plain: GmmObjective)
    : ScoreNoise[] * Note list =
    let within = MomentConditions.within (MomentConditions.predictors conditions) conditions
    let whitener = Eigen.whitener within

    let spectrum (objective: GmmObjective) =
        Eigen.whitened (Matrix.leading within.Rows objective.Form) whitener

    let noises, objective =
        if Result.isOk (ScoreNoise.requireUnits (MomentConditions.size conditions) conditions.Sample) then
            let weakest = MomentConditions.direction conditions ((spectrum plain).Direction 0)
            let noises = ScoreNoise.measure execution (Array.append combinations [| weakest |]) conditions
            Array.take combinations.Length noises, GmmObjective.create Noiseless.Enforce (Array.last noises) conditions
        elif combinations.Length > 0 then
            ScoreNoise.measure execution combinations conditions, plain
        else
            [||], plain

    noises, weakShift conditions within objective (spectrum objective) @ meanShiftUnused conditions within plain
