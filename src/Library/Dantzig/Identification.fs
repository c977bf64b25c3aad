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

/// Identifiability and partial identifiability: Theorems 2 and 3, in section 3.5 of the paper.
[<RequireQualifiedAccess>]
module Identification =
    /// An orthonormal basis of the null space, in inner units.
    let internal nullSpace (shift: GramShift) : Matrix =
        let g, count = GramShift.innerMatrix shift, shift.Names.Length

        if g.Rows = count then
            snd (Inverse.split (Tolerances.rank count) g)
        else
            let squared = Matrix.inner g g

            if (Inverse.attempt (Tolerances.rank count) squared).IsSome then
                Matrix.zero 0 count
            else
                // Squaring loses half of the digits, so the eigenvectors are judged on G itself.
                Matrix.toRows (snd (Eigen.decompose squared))
                |> Array.filter (fun vector ->
                    g *| vector |> Array.forall (fun entry -> abs entry <= Tolerances.nullImage))
                |> Matrix.ofRows count

    /// The predictors that the null space moves.
    let internal concerned (names: string[]) (nulls: Matrix) : string[] =
        Inverse.concerned nulls |> Array.map (Array.get names)

    /// What the environments determine when G may be singular.
    let solutionSet (shift: GramShift) : Result<SolutionSet, FitError> =
        let nulls, scaling = nullSpace shift, shift.Scaling

        let inUserUnits (vector: float[]) =
            let scaled =
                vector
                |> Array.mapi (fun j entry ->
                    if scaling.InverseUnits[j] > 0.0 then entry * Scaling.columnFactor scaling j else entry)

            let length = Math.Sqrt(Vector.dot scaled scaled)
            [ for entry in scaled -> entry / length ]

        Solving.minimax Execution.defaults Solver.Path shift
        |> Result.map (fun beta ->
            { Solution = List.ofArray (Sparse.toDense shift.Names.Length beta)
              NullSpace = [ for vector in Matrix.toRows nulls -> inUserUnits vector ]
              Identified = List.ofArray (Array.except (concerned shift.Names nulls) shift.Names) })
