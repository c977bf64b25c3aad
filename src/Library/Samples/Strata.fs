[<RequireQualifiedAccess>]
module internal CausalDantzig.Strata

/// The clusters that share a set of environments, each as the positions of its cells. The order follows the names, so that no
/// draw depends on the order of the rows.
let ofClusters (clustering: Categorical) (data: Data) : int[][][] =
    let cells = data.Layout clustering

    let nameOf (positions: int[]) =
        clustering.LevelNames[cells[positions[0]].Cluster]

    Cells.byCluster cells
    |> Array.sortWith (fun left right -> System.String.CompareOrdinal(nameOf left, nameOf right))
    |> Array.groupBy (Array.map (fun cell -> cells[cell].InGroup))
    |> Array.map snd
