/// Groups of rows that are not independent. See docs/estimators.md, "Clusters".
[<RequireQualifiedAccess>]
module internal CausalDantzig.Clusters

open System

let exist (study: Study) : bool = study.ClusterNames.Length > 0

/// The clusters that have rows.
let count (study: Study) : int =
    if exist study then (Cells.starts study.Data.Layout.Value).Length - 1 else 0

/// Each environment's independent units: its clusters, or else its rows.
let units (study: Study) : int64[] =
    if exist study then
        Cells.perGroup study.Labels.Length study.Data.Layout.Value |> Array.map int64
    else
        study.Data.Counts

let span (study: Study) : bool =
    exist study && Cells.span study.Data.Layout.Value

/// Any clusters must be so many in each environment.
let requireInEach (needed: int) (purpose: string) (study: Study) : Result<unit, FitError> =
    let units = if exist study then units study else [||]

    units
    |> Array.tryFindIndex (fun count -> count < int64 needed)
    |> Option.map (fun e ->
        FitError.InvalidValue(
            "the clusters",
            $"environment '{study.Labels[e]}' has {Text.integer units[e]}, and at least {Text.count needed} are needed for {purpose}"
            + (if units |> Array.forall ((=) 1L) && units.Length > 1 then
                   ". Where each environment is one cluster, nothing tells its noise from its shift"
               else
                   "")
        ))
    |> refuse

/// The clusters that share a set of environments, each as the positions of its cells. The order follows the names, so
/// that no draw depends on the order of the rows.
let strata (study: Study) : int[][][] =
    let cells = study.Data.Layout.Value

    Cells.byCluster cells
    |> Array.sortWith (fun left right ->
        String.CompareOrdinal(study.ClusterNames[cells[left[0]].Cluster], study.ClusterNames[cells[right[0]].Cluster]))
    |> Array.groupBy (Array.map (fun cell -> cells[cell].InGroup))
    |> Array.map snd
