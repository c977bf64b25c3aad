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
        let indices =
            [| for j in 0 .. values.Length - 1 do
                   if values[j] <> 0.0 then
                       j |]

        { Indices = indices; Values = indices |> Array.map (fun j -> values[j]) }

    let dot (vector: Sparse) (dense: float[]) : float =
        Dense.dot vector.Values (vector.Indices |> Array.map (fun j -> dense[j]))

    /// The combination of columns that is the residual: the target minus the predictors times β.
    let residual (target: int) (beta: Sparse) : Sparse =
        { Indices = Array.append beta.Indices [| target |]
          Values = Array.append (Array.map (~-) beta.Values) [| 1.0 |] }
