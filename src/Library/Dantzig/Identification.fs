namespace CausalDantzig

open System

/// Every β with the least discrepancy differs from this solution, in Gβ, by nothing: add any vector of the null space.
type SolutionSet =
    {
        /// The minimiser of the discrepancy that has the least L1 norm.
        Solution: float list
        /// A basis of G's null space, each vector of length one.
        NullSpace: float list list
        /// The predictors whose coefficient is the same throughout the set.
        Identified: string list
    }

[<RequireQualifiedAccess>]
module Identification =
    /// An orthonormal basis of the null space, in inner units.
    let internal nullSpace (shift: GramShift) : float[][] =
        let g, count = GramShift.innerMatrix shift, shift.Names.Length

        if g.Length = count then
            snd (Dense.split (Dense.rankTolerance count) g)
        else
            // Squaring loses half of the digits, so the eigenvectors are judged on G itself.
            let _, vectors = Dense.eigen (Dense.multiply (Dense.transpose g) g)

            vectors
            |> Array.filter (fun vector -> Dense.apply g vector |> Array.forall (fun entry -> abs entry <= 1e-9))

    /// The predictors that the null space moves.
    let internal concerned (names: string[]) (nulls: float[][]) : string[] =
        [| for j in 0 .. names.Length - 1 do
               if nulls |> Array.sumBy (fun vector -> square vector[j]) > 1e-10 then
                   names[j] |]

    /// What the environments determine when G may be singular.
    let solutionSet (shift: GramShift) : Result<SolutionSet, FitError> =
        let nulls, scaling = nullSpace shift, shift.Scaling

        let inUserUnits (vector: float[]) =
            let scaled =
                vector
                |> Array.mapi (fun j entry ->
                    if scaling.InverseUnits[j] > 0.0 then entry * Scaling.columnFactor scaling j else entry)

            let length = Math.Sqrt(Dense.dot scaled scaled)
            [ for entry in scaled -> entry / length ]

        Solving.minimax Execution.defaults Solver.Path shift
        |> Result.map (fun beta ->
            { Solution = List.ofArray (Sparse.toDense shift.Names.Length beta)
              NullSpace = [ for vector in nulls -> inUserUnits vector ]
              Identified = List.ofArray (Array.except (concerned shift.Names nulls) shift.Names) })
