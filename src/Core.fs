// The causal Dantzig of Rothenhäusler, Bühlmann and Meinshausen (arXiv:1706.06159), as the paper states it.
// src/Library computes the same for large data, and properties hold that code against this.
namespace CausalDantzig

open MathNet.Numerics.LinearAlgebra
open MathNet.Numerics.LinearAlgebra.Double

/// The count, mean and centred cross-product of some rows. They determine every point estimate.
type Moments =
    internal
        {
            Count: int64
            /// Σ w and Σ w², over the rows' weights. Without weights both are the count.
            Weight: float
            SquaredWeight: float
            Mean: float[]
            Cross: float[]
        }

    /// n, the effective number of rows: (Σ w)² / Σ w².
    member internal this.Size: float = if this.Count = 0L then 0.0 else this.Weight * (this.Weight / this.SquaredWeight)

/// The one origin that is subtracted from every row of every environment.
[<RequireQualifiedAccess>]
type Centering =
    /// The mean of the environments' means. Between two environments it erases a shift in means.
    | Mean
    /// The baseline's mean, which keeps a shift in means.
    | Baseline
    /// Zero, which assumes that the model has no intercept.
    | None

/// How the environments' moments become a Gram shift.
type ShiftOptions =
    {
        Centering: Centering
        /// Divide each row of the Gram shift by the size of its sampling noise.
        Scale: bool
        /// Put the L1 penalty on pooled standard deviations. Coefficients keep the user's units.
        Standardize: bool
    }

[<RequireQualifiedAccess>]
module ShiftOptions =
    /// The paper's advice: centre on the mean of the means, and scale the rows.
    let defaults: ShiftOptions = { Centering = Centering.Mean; Scale = true; Standardize = false }

/// Each row holds the predictors x, and last the target y. The first environment is the baseline.
[<RequireQualifiedAccess>]
module internal Paper =
    /// The mean m of an environment's rows z, and Σ (z − m)(z − m)ᵀ.
    let moments (rows: float[][]) : Moments =
        let z = DenseMatrix.OfRowArrays rows
        let mean = z.ColumnSums() / float z.RowCount
        let centred = z.MapIndexed(fun _ j value -> value - mean[j])

        { Count = z.RowCount
          Weight = z.RowCount
          SquaredWeight = z.RowCount
          Mean = mean.ToArray()
          Cross = (centred.Transpose() * centred).ToRowMajorArray() }

    /// The origin o (section 5.1).
    let origin (centering: Centering) (environments: Moments[]) : float[] =
        match centering with
        | Centering.Mean -> environments |> Array.map _.Mean |> Array.transpose |> Array.map Array.average
        | Centering.Baseline -> environments[0].Mean
        | Centering.None -> Array.zeroCreate environments[0].Mean.Length

    /// The Gram matrix S: the mean of (z − o)(z − o)ᵀ.
    let gram (origin: float[]) (environment: Moments) : Matrix<float> =
        let offset = DenseVector environment.Mean - DenseVector origin
        let covariance = DenseMatrix(origin.Length, origin.Length, environment.Cross) / environment.Weight
        covariance + offset.OuterProduct offset

    /// The Gram shift G and Z (sections 3.1 and 3.2). Environment e gives the x-rows of S_e less the mean of the others' S.
    /// Two environments need only the first of these blocks.
    let gramShift (centering: Centering) (environments: Moments[]) : Matrix<float> * Vector<float> =
        let grams = Array.map (gram (origin centering environments)) environments
        let p = grams[0].RowCount - 1

        let block (e: int) =
            let others = Array.reduce (+) (Array.removeAt e grams) / float (grams.Length - 1)
            (grams[e] - others).RemoveRow p

        let blocks = Array.init (if grams.Length = 2 then 1 else grams.Length) block
        let stacked = blocks |> Array.reduce (fun above below -> above.Stack below)
        stacked.RemoveColumn p, stacked.Column p

    /// ‖Z − Gβ‖∞. At the causal β it is zero but for sampling noise, since x (y − xβ) has one mean in every environment.
    let discrepancy (g: Matrix<float>, z: Vector<float>) (beta: float[]) : float =
        (z - g * DenseVector beta).InfinityNorm()

    /// The causal Dantzig for two environments: β = G⁻¹Z. Its regularised form, the β of least ‖β‖₁ whose discrepancy is at
    /// most λ, is in Library/Dantzig/LinearProgram.fs.
    let estimate (g: Matrix<float>, z: Vector<float>) : float[] = g.Solve(z).ToArray()
