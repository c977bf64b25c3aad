// The paper's steps one by one, a back end of one's own, and properties that check it. From the repository's root:
//   dotnet build src/Cli -c Release && dotnet fsi samples/verify.fsx
#r "nuget: FsCheck, 3.6.0"
#I "../artifacts/bin/CausalDantzig.Cli/release"
#r "CausalDantzig.dll"

// FsCheck has an Outcome too, so ours comes last.
open FsCheck
open FsCheck.FSharp
open CausalDantzig

let orStop (result: Result<'T, FitError>) : 'T =
    result |> Result.defaultWith (FitError.message >> invalidOp)

// Environments

/// X1 causes Y, and Y causes X2. A hidden factor reaches all three. The second environment adds noise to X1 and X2.
let model (effect: float) (confounding: float) (shiftSize: float) : Sem =
    let shifts = [ for name in [ "X1"; "X2" ] -> { Variable = name; Mean = 0.0; StdDev = shiftSize } ]

    { Variables = [ for name in [ "X1"; "X2"; "Y" ] -> { Name = name; Noise = 1.0; MeasurementError = 0.0 } ]
      Target = "Y"
      Effects = [ { From = "X1"; To = "Y"; Size = effect }; { From = "Y"; To = "X2"; Size = 1.0 } ]
      Confounders = [ { Loadings = [ "X1", 1.0; "X2", 1.0; "Y", confounding ] } ]
      Environments =
        [ { Label = "observed"; Shifts = []; Factors = [] }
          { Label = "shifted"; Shifts = shifts; Factors = [] } ]
      Distribution = Noise.Normal }

let study = model 2.0 1.0 3.0 |> Sem.sample 1 [ 2000; 2000 ] |> orStop

// The Gram shift and the linear program

let gramShift (study: Study) : GramShift =
    study |> GramShift.ofStudy { ShiftOptions.defaults with Scale = false } |> orStop

let shift = gramShift study
let g, z = GramShift.matrix shift, GramShift.vector shift
printfn $"The first equation: %.1f{g[0][0]} β1 + %.1f{g[0][1]} β2 = %.1f{z[0]}"

let program = shift |> LinearProgram.ofGramShift 0.5
printfn $"{program.Decisions.Length} decisions and {program.Constraints.Length} constraints"

// A back end: the dual simplex, with Bland's rule. No cost is negative, so it can start at the lower bounds.

/// One equation of the tableau: `Entries` · (the decisions and slacks) = `Value`.
type Row = { Basic: int; Entries: float[]; Value: float }

[<TailCall>]
let rec dualSimplex (costs: float[]) (rows: Row list) : Row list option =
    match rows |> List.filter (fun row -> row.Value < -1e-10) |> List.sortBy _.Basic with
    | [] -> Some rows
    | leaving :: _ ->
        match [ 0 .. costs.Length - 1 ] |> List.filter (fun j -> leaving.Entries[j] < -1e-10) with
        | [] -> None
        | candidates ->
            let entering = candidates |> List.minBy (fun j -> costs[j] / -leaving.Entries[j])
            let size = leaving.Entries[entering]

            let pivot =
                { Basic = entering
                  Entries = Array.map (fun a -> a / size) leaving.Entries
                  Value = leaving.Value / size }

            let eliminate (entries: float[]) =
                Array.map2 (fun own other -> own - entries[entering] * other) entries pivot.Entries

            let update (row: Row) =
                if row.Basic = leaving.Basic then
                    pivot
                else
                    { row with
                        Entries = eliminate row.Entries
                        Value = row.Value - row.Entries[entering] * pivot.Value }

            dualSimplex (eliminate costs) (List.map update rows)

let solve (program: LinearProgram) : Outcome =
    let least = [| for decision in program.Decisions -> decision.Minimum |]

    let constraints =
        [ yield! program.Constraints
          for j, decision in List.indexed program.Decisions do
              if decision.Maximum < infinity then
                  { Terms = [ (j, 1.0) ]; Limit = decision.Maximum } ]

    let width = least.Length + constraints.Length

    let withSlack (i: int) (bound: Constraint) =
        let terms = Map((least.Length + i, 1.0) :: bound.Terms)

        { Basic = least.Length + i
          Entries = Array.init width (terms.TryFind >> Option.defaultValue 0.0)
          Value = bound.Limit - List.sumBy (fun (j, size) -> size * least[j]) bound.Terms }

    let costs = Array.append (Array.ofList program.Objective) (Array.zeroCreate constraints.Length)

    match dualSimplex costs (List.mapi withSlack constraints) with
    | None -> Outcome.Infeasible
    | Some rows ->
        let valueOf j =
            rows |> List.sumBy (fun row -> if row.Basic = j then row.Value else 0.0)

        Outcome.Optimal [ for j in 0 .. least.Length - 1 -> least[j] + valueOf j ]

let backend: Backend = { Name = "my dual simplex"; Solve = solve }

/// The decisions are the positive parts of β, and then the negative ones.
let estimate (lambda: float) (shift: GramShift) : float[] =
    match shift |> LinearProgram.ofGramShift lambda |> LinearProgram.solve backend with
    | Outcome.Optimal values ->
        let plus, minus = values |> Array.ofList |> Array.splitAt (values.Length / 2)
        Array.map2 (-) plus minus
    | other -> failwith $"{other}"

let settings =
    FitSettings.ofOptions { FitOptions.defaults with Lambda = Some Lambda.Cv; Solver = Solver.Backend backend }

printfn "%s" (study |> Fit.runWithSettings Execution.defaults settings |> Printing.outcome)

// Properties

let between (least: float) (most: float) : Gen<float> =
    Gen.choose (0, 1000) |> Gen.map (fun step -> least + (most - least) * float step / 1000.0)

let models = Gen.map3 model (between -3.0 3.0) (between -3.0 3.0) (between 1.0 4.0)

let distance (left: float[]) (right: float[]) : float =
    Array.map2 (fun a b -> abs (a - b)) left right |> Array.max

/// In the population the true β has no discrepancy, whatever the confounding, and the program finds it.
let invariance (sem: Sem) : bool =
    let shift, truth = sem |> Sem.population 1000L |> orStop |> gramShift, Sem.coefficients sem
    orStop (GramShift.discrepancy truth shift) < 1e-9 && distance (estimate 0.0 shift) truth < 1e-8

/// Lemma 1: in a sample, if λ is at least the true β's discrepancy, then ‖β̂ − β‖∞ ≤ 2λ / (the cone factor).
let lemma (sem: Sem, seed: int, slack: float) : bool =
    let shift, truth = sem |> Sem.sample seed [ 500; 500 ] |> orStop |> gramShift, Sem.coefficients sem
    let lambda = slack * orStop (GramShift.discrepancy truth shift)
    let factor = shift |> Guarantees.coneFactor backend infinity [ "X1" ] |> orStop
    let bound = Guarantees.errorBound infinity 1 lambda factor.LowerBound |> orStop
    distance (estimate lambda shift) truth <= bound + 1e-9

Check.QuickThrowOnFailure(Prop.forAll (Arb.fromGen models) invariance)
Check.QuickThrowOnFailure(Prop.forAll (Arb.fromGen (Gen.zip3 models (Gen.choose (1, 100000)) (between 1.0 2.0))) lemma)
