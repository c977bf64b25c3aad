/// How likely each gene is to be an ancestor of another, from Bayes factors with an empirical prior for each knockout:
/// steps 3 to 5 of the knockout screen. See docs/estimators.md, "The knockout screen".
[<RequireQualifiedAccess>]
module internal CausalDantzig.KnockoutEvidence

let private priorOdds = 0.1

/// The odds of a cycle, against independent directions.
let private cycleOdds = 0.01

let private largestLogFactor = 30.0
let private firstShare = 0.01
let private rounds = 20

/// The combined score's cap on the prior variance, since a deep knockout of a real gene still has small effects.
let private largestVariance = 9.0

/// F_k·. The effects that a knockout can have scale with its depth, so one that failed says nothing.
let private factors (scoring: KnockoutScore) (shifts: KnockoutShifts) (k: int) =
    let v =
        min (if scoring.IsCombined then largestVariance else infinity) (square (KnockoutShifts.z shifts k k / 2.0))

    let slope, cost = v / (2.0 + 2.0 * v), log (1.0 + v) / 2.0

    Array.init shifts.Own.Length (fun j ->
        if j = k then
            0.0
        else
            exp (min largestLogFactor (square (KnockoutShifts.z shifts k j) * slope - cost)))

/// The expected number of genes that a knockout reaches, given the share that it is thought to reach.
let private reach (factors: float[]) (share: float) =
    let odds = share / (1.0 - share)
    let mutable sum = 0.0

    for factor in factors do
        sum <- sum + factor * odds / (1.0 + factor * odds)

    sum

/// For a target j, each gene's w_kj: the chance that it is an ancestor of j.
let weights (execution: Execution) (scoring: KnockoutScore) (shifts: KnockoutShifts) : int -> float[] =
    let genes = shifts.Own.Length
    let named, p = where genes (fun k -> shifts.Own[k] >= 0), float genes
    let factors = Jobs.run execution "evidence" named.Length (fun _ n -> factors scoring shifts named[n])

    let improve (shares: float[], _) _ =
        let reaches =
            Jobs.run { execution with Progress = fun _ _ -> () } "evidence" named.Length (fun _ n ->
                reach factors[n] shares[n])

        let overall = (Array.sum reaches + 1.0) / (float named.Length * (p - 1.0) + p)
        reaches |> Array.map (fun reached -> (reached + 1.0) / (p - 1.0 + 1.0 / overall)), overall

    let shares, overall = List.fold improve (Array.create named.Length firstShare, firstShare) [ 1..rounds ]
    let slots = Array.init genes (fun k -> System.Array.BinarySearch(named, k))

    let odds k j =
        if slots[k] < 0 then priorOdds else priorOdds * factors[slots[k]][j] * shares[slots[k]] / overall

    fun j ->
        Array.init genes (fun k ->
            let forward, back = odds k j, odds j k
            forward * (1.0 + cycleOdds * back) / (1.0 + forward + back + cycleOdds * forward * back))
