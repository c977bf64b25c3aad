module Tests.MatrixTests

open System
open CausalDantzig
open CausalDantzig.Kernels
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra

let private random seed rows columns =
    let draws = Random seed
    Matrix.init rows columns (fun _ _ -> draws.NextDouble() - 0.5)

let private theirs (matrix: Matrix) =
    CreateMatrix.DenseOfRowArrays(Matrix.toRows matrix)

/// A symmetric matrix with the given eigenvalues, in random directions.
let private withSpectrum seed (values: float[]) =
    let axes = (theirs (random seed values.Length values.Length)).QR().Q
    let product = axes * CreateMatrix.DenseOfDiagonalArray values * axes.Transpose()
    Matrix.init values.Length values.Length (fun i j -> product[min i j, max i j])

let private sizes = Gen.elements [ 1; 2; 3; 7; 8; 17; 33; 65; 97; 130 ]

let private graded decades size =
    Array.init size (fun k -> 10.0 ** (-decades * float k / float size))

[<Tests>]
let matrices =
    testList
        "matrices, against Math.NET"
        [ property
              40
              "ragged products agree on every route, and threads change no bit"
              (Gen.zip seeds (Gen.three sizes))
              (fun (seed, (rows, left, right)) ->
                  let a, b = random seed (5 * rows) left, random (seed + 1) (5 * rows) right
                  let expected = (theirs a).TransposeThisAndMultiply(theirs b).ToRowMajorArray()
                  close 1e-13 expected (a.T *. b).Values

                  for route in Enum.GetValues<Route>() do
                      let product threads =
                          let values = Array.zeroCreate (left * right)
                          Products.AddInner(a.Values, left, b.Values, right, values, route, threads)
                          values

                      close 1e-13 expected (product 1)
                      Expect.equal (product 3) (product 1) "other threads")

          property
              100
              "tall and narrow products agree"
              (Gen.zip3 seeds sizes (Gen.two (Gen.choose (1, 5))))
              (fun (seed, rows, (depth, width)) ->
                  let a, b, c = random seed rows depth, random (seed + 1) depth width, random (seed + 2) rows width
                  close 1e-13 ((theirs a * theirs b).ToRowMajorArray()) (a *. b).Values
                  close 1e-13 ((theirs a * theirs b).Column 0) (a *| Matrix.column 0 b)

                  close
                      1e-13
                      ((theirs a).TransposeThisAndMultiply(theirs c).ToRowMajorArray())
                      (Matrix.inner a c).Values)

          property
              30
              "an inverse agrees, even with a condition number of 1e6"
              (Gen.zip seeds sizes)
              (fun (seed, size) ->
                  let matrix =
                      withSpectrum
                          seed
                          (graded 6.0 size |> Array.mapi (fun k value -> if k % 2 = 0 then value else -value))

                  close 1e-8 ((theirs matrix).Inverse().ToRowMajorArray()) (Inverse.attempt 1e-12 matrix).Value.Values)

          property
              30
              "eigenvalues are found, with repeats and across twelve decades"
              (Gen.zip seeds sizes)
              (fun (seed, size) ->
                  let expected =
                      graded 12.0 size |> Array.mapi (fun k value -> if k % 3 = 1 then 0.5 else value) |> Array.sort

                  let matrix = withSpectrum seed expected
                  let values, vectors = Eigen.decompose matrix
                  close 1e-13 expected values
                  close 1e-12 (Matrix.identity size).Values (vectors *. vectors.T).Values
                  close 1e-12 (Matrix.ofDiagonal expected).Values (Matrix.sandwich vectors matrix).Values)

          property
              30
              "the relative eigenproblem agrees, and its least direction solves it"
              (Gen.zip seeds sizes)
              (fun (seed, size) ->
                  let top, bottom = withSpectrum seed (graded 1.0 size), withSpectrum (seed + 1) (graded 5.0 size)
                  let found = Eigen.relative top bottom
                  let least = found.Direction 0

                  close
                      1e-9
                      ((theirs bottom).Solve(theirs top).Evd().EigenValues |> Seq.map _.Real |> Seq.sort)
                      found.Eigenvalues

                  close 1e-8 (top *| least) (Vector.scale found.Eigenvalues[0] (bottom *| least))
                  close 1e-9 [ 1.0 ] [ Matrix.quadratic bottom least ])

          property
              60
              "the least relative value is found alone, whether repeated, zero, negative or ill-conditioned"
              (Gen.zip3 seeds sizes (Gen.zip (Gen.elements [ -3.0; 0.0; 1e-9; 0.4 ]) (Gen.elements [ 1.0; 7.0 ])))
              (fun (seed, size, (least, decades)) ->
                  // With B = R Rᵀ and A = R S Rᵀ, the relative values are those of S.
                  let root = withSpectrum seed (graded (decades / 2.0) size)
                  let spectrum = Array.init size (fun k -> if k <= seed % 3 then least else 0.5 + float k)
                  let top = Matrix.sandwich root (withSpectrum (seed + 1) spectrum)
                  close (1e-13 * 10.0 ** decades) [ least ] [ Eigen.leastRelative top (root *. root) ])

          property
              40
              "a small covariance is solved, and one that is singular or indefinite is told apart"
              (Gen.zip seeds sizes)
              (fun (seed, size) ->
                  let withLast last =
                      withSpectrum seed (Array.append (graded 2.0 size) [| last |])

                  let expected = (random seed 1 (size + 1)).Values
                  let regular, singular = withLast 0.1, withLast 0.0
                  close 1e-10 expected (Inverse.solveCovariance regular (regular *| expected))

                  close
                      1e-9
                      (singular *| expected)
                      (singular *| Inverse.solveCovariance singular (singular *| expected))

                  Expect.isTrue (Eigen.isPositiveDefinite (withLast 1e-9)) "a least value above zero"
                  Expect.isFalse (Eigen.isPositiveDefinite (withLast -1e-9)) "a least value below zero")

          test "a covariance that only rounding keeps from singular is solved by its pseudo-inverse" {
              close
                  1e-12
                  [ 0.25; 0.25 ]
                  (Inverse.solveCovariance (Matrix(2, 2, [| 1.0; 1.0; 1.0; 1.0 + 4e-16 |])) [| 1.0; 0.0 |])
          }

          property
              20
              "a singular matrix gets its pseudo-inverse and its null space"
              (Gen.zip seeds sizes)
              (fun (seed, size) ->
                  let spectrum = Array.init size (fun k -> float (k % 4))
                  let inverse, nulls = Inverse.split 1e-10 (withSpectrum seed spectrum)
                  Expect.equal nulls.Rows ((size + 3) / 4) "the null space's dimension"

                  close
                      1e-10
                      (withSpectrum
                          seed
                          (spectrum |> Array.map (fun value -> if value = 0.0 then 0.0 else 1.0 / value)))
                          .Values
                      inverse.Values) ]
