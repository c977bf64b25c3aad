/// Random data and models, awkward ones included.
[<AutoOpen>]
module Tests.Problems

open System
open CausalDantzig
open FsCheck.FSharp
open MathNet.Numerics.Distributions

/// All that is needed to make the same data again.
type Shape =
    {
        Seed: int
        Environments: int
        Predictors: int
        LeastRows: int
        Duplicates: bool
        NearlyCollinear: bool
        Integers: bool
        /// Each column is multiplied by a power of ten up to this, or down to its inverse.
        Decades: int
    }

    interface IShrinkable with
        member shape.Simpler =
            [ { shape with Predictors = max 1 (shape.Predictors - 1) }
              { shape with Environments = max 2 (shape.Environments - 1) }
              { shape with Duplicates = false }
              { shape with NearlyCollinear = false }
              { shape with Integers = false }
              { shape with Decades = 0 } ]
            |> List.filter ((<>) shape)
            |> List.map box

/// For each environment its rows, with the target last.
let tablesOf (shape: Shape) =
    let random, width = Random shape.Seed, shape.Predictors + 1
    let normal () = Normal.Sample(random, 0.0, 1.0)
    let scales = Array.init width (fun _ -> 10.0 ** float (random.Next(-shape.Decades, shape.Decades + 1)))

    let copies =
        Array.init width (fun j -> if j > 0 && j < shape.Predictors && random.Next 3 = 0 then random.Next j else -1)

    let blurs =
        Array.init width (fun _ ->
            if shape.NearlyCollinear && (not shape.Duplicates || random.Next 2 = 0) then
                10.0 ** float -(random.Next(3, 13))
            else
                0.0)

    Array.init shape.Environments (fun _ ->
        let spreads, means =
            Array.init width (fun _ -> 0.5 + 2.0 * random.NextDouble()), Array.init width (fun _ -> normal ())

        Array.init (shape.LeastRows + random.Next shape.LeastRows) (fun _ ->
            let hidden = normal ()

            let row =
                Array.init width (fun j ->
                    hidden + (if j < shape.Predictors then means[j] + spreads[j] * normal () else normal ()))

            row[width - 1] <- row[width - 1] + row[0]

            for j in 0 .. width - 1 do
                row[j] <- if shape.Integers then round (row[j] / 2.0) else row[j]

                if copies[j] >= 0 && (shape.Duplicates || shape.NearlyCollinear) then
                    row[j] <- row[copies[j]] + blurs[j] * normal ()

            Array.map2 (*) row scales))

let studyOf (tables: float[][][]) =
    let rows, labels =
        Array.concat tables, tables |> Array.mapi (fun e table -> Array.create table.Length $"e{e}") |> Array.concat

    let count = rows[0].Length - 1

    Study.ofRows
        [ for j in 1..count -> $"X{j}" ]
        "Y"
        (Array.map (Array.take count) rows)
        (Array.map Array.last rows)
        labels
    |> ok

/// Data in general position, whose estimates are unique.
let regular =
    gen {
        let! seed, environments, predictors = Gen.zip3 seeds (Gen.elements [ 2; 2; 3; 7 ]) (Gen.choose (1, 6))

        return
            { Seed = seed
              Environments = environments
              Predictors = predictors
              LeastRows = 40
              Duplicates = false
              NearlyCollinear = false
              Integers = false
              Decades = 0 }
    }

/// Reaches p > n, many environments, duplicate columns and ties.
let awkward =
    gen {
        let! shape = regular

        let! environments, predictors, rows =
            Gen.zip3 (Gen.elements [ 2; 2; 3; 12 ]) (Gen.choose (1, 24)) (Gen.elements [ 3; 6; 30 ])

        let! duplicates, integers = Gen.two (Gen.elements [ false; true ])

        return
            { shape with
                Environments = environments
                Predictors = predictors
                LeastRows = rows
                Duplicates = duplicates
                Integers = integers }
    }

let shiftOptions =
    gen {
        let! centering = Gen.elements [ Centering.Mean; Centering.Baseline; Centering.None ]
        let! scale, standardize = Gen.two (Gen.elements [ false; true ])
        return { Centering = centering; Scale = scale; Standardize = standardize }
    }

/// Cycles, hidden confounders and measurement error. Each environment shifts every predictor in mean and spread.
let models =
    gen {
        let! seed, count, environments = Gen.zip3 seeds (Gen.choose (2, 7)) (Gen.elements [ 2; 3; 10 ])
        let random = Random seed

        let within size =
            size * (2.0 * random.NextDouble() - 1.0)

        let predictors = [ for j in 1..count -> $"X{j}" ]
        let names = "Y" :: predictors

        return
            { Variables =
                [ for name in names -> { Name = name; Noise = 1.0 + within 0.5; MeasurementError = abs (within 1.0) } ]
              Target = "Y"
              // No row of A sums to one in size, so I − A is invertible.
              Effects =
                [ for cause, effect in List.allPairs names names do
                      if cause <> effect && random.Next 2 = 0 then
                          { From = cause; To = effect; Size = within (0.95 / float count) } ]
              Confounders = List.init 2 (fun _ -> { Loadings = [ for name in names -> name, within 1.0 ] })
              Environments =
                List.init environments (fun e ->
                    { Label = $"e{e}"
                      Shifts =
                        [ for name in predictors ->
                              { Variable = name; Mean = within 2.0; StdDev = 2.0 * float e + abs (within 1.0) } ]
                      Factors = [] })
              Distribution = Noise.Normal }
    }
