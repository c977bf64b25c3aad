module Tests.SemTests

open CausalDantzig
open Expecto

let private loop forth back =
    { Presets.ivStrong with
        Effects = [ { From = "X1"; To = "Y"; Size = forth }; { From = "Y"; To = "X1"; Size = back } ]
        Confounders = [] }

[<Tests>]
let tests =
    testList
        "structural equation models"
        [ test "a cycle has the moments of its equilibrium" {
              // X = (e₁ + e₂/2) / (3/4) and Y = (e₁/2 + e₂) / (3/4), where the second environment adds 2 to e₁.
              let shifted = (Sem.population 1L (loop 0.5 0.5) |> ok |> Study.moments)[1]
              close 1e-12 [ 8.0 / 3.0; 4.0 / 3.0 ] (Moments.mean shifted)
              close 1e-12 [ 20.0 / 9.0; 16.0 / 9.0; 16.0 / 9.0; 20.0 / 9.0 ] (Array.concat (Moments.covariance shifted))
          }

          test "a cycle without an equilibrium is refused" {
              Sem.population 1L (loop 2.0 0.5) |> refuses [ "singular" ]
          }

          property 10 "samples approach the exact moments, with normal and with t-distributed noise" models (fun sem ->
              for noise in [ Noise.Normal; Noise.StudentT 8.0 ] do
                  let sem = { sem with Environments = List.take 2 sem.Environments; Distribution = noise }

                  for exact, drawn in
                      List.zip
                          (Sem.population 1L sem |> ok |> Study.moments)
                          (Sem.sample 1 [ 40_000; 40_000 ] sem |> ok |> Study.moments) do
                      close 0.08 (Moments.mean exact) (Moments.mean drawn)
                      close 0.05 (Array.concat (Moments.covariance exact)) (Array.concat (Moments.covariance drawn)))

          test "a seed fixes the sample" {
              let drawn seed =
                  observe seed [ 5; 5 ] (Presets.example 2.0)

              Expect.equal (drawn 1) (drawn 1) "the same seed"
              Expect.notEqual (drawn 1) (drawn 2) "another seed"
          }

          test "the worked example has the Gram shift that the paper's sample estimates" {
              // 3 · BBᵀ, for the loadings B of (X1, X2, X3) on their own noise: (1, 2, 0), (0, 1, 0) and (1, 2, 1).
              let shift =
                  Sem.population 1L (Presets.example 2.0)
                  |> ok
                  |> GramShift.ofStudy { ShiftOptions.defaults with Scale = false }
                  |> ok

              close
                  1e-12
                  [ 15.0; 6.0; 15.0; 6.0; 3.0; 6.0; 15.0; 6.0; 18.0 ]
                  (Array.concat (GramShift.matrix shift) |> Array.map (~-))
          }

          test "exact moments give each preset's effects" {
              let cases =
                  [ Presets.example 2.0, [ 0.0; 1.0; 0.0 ]
                    Presets.a 1 9.0, [ 0.0; 1.0 ]
                    Presets.b 1 9.0, [ 0.0; 1.0; -1.0; 0.0 ]
                    Presets.chain 4 2.5, [ 0.0; 1.0; 0.0; 0.0 ]
                    Presets.ivStrong, [ 2.0 ]
                    Presets.ivWeak, [ 2.0 ] ]

              for sem, effects in cases do
                  close
                      1e-9
                      effects
                      (Sem.population 1000L sem |> ok |> estimates { defaults with Centering = Centering.Baseline })
          } ]
