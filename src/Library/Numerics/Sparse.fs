namespace CausalDantzig

/// A vector with few entries that are not zero.
type internal Sparse = { Indices: int[]; Values: float[] }

[<RequireQualifiedAccess>]
module internal Sparse =
    let toDense (length: int) (vector: Sparse) : float[] =
        let dense = Array.zeroCreate length
        vector.Indices |> Array.iteri (fun k j -> dense[j] <- dense[j] + vector.Values[k])
        dense

    let ofDense (values: float[]) : Sparse =
        let indices = where values.Length (fun j -> values[j] <> 0.0)
        { Indices = indices; Values = Vector.pick indices values }

    let dot (vector: Sparse) (dense: float[]) : float =
        Vector.dot vector.Values (Vector.pick vector.Indices dense)

    /// The combination of columns that is the residual: the target minus the predictors times β.
    let residual (target: int) (beta: Sparse) : Sparse =
        { Indices = Array.append beta.Indices [| target |]
          Values = Array.append (Array.map (~-) beta.Values) [| 1.0 |] }
