/// The models of the paper's sections 3.4, 3.6, 6.1 and 6.2. A size that makes no model is reported when the model is used.
[<RequireQualifiedAccess>]
module CausalDantzig.Presets

open MathNet.Numerics.Distributions

/// The paper's sigma for `example`.
[<Literal>]
let ExampleSigma: float = 2.0

/// The paper's sigma for `a` and `b`.
[<Literal>]
let ConfoundedSigma: float = 9.0

/// The paper's smaller sigma for `chain`.
[<Literal>]
let ChainSigma: float = 2.5

/// The usual depth for `knockout`.
[<Literal>]
let KnockoutDepth: float = 8.0

let private x (index: int) = "X" + Text.count index

let private variable (noise: float) (name: string) =
    { Name = name; Noise = noise; MeasurementError = 0.0 }

let private environment (label: string) (shifts: Shift list) : SemEnvironment =
    { Label = label; Shifts = shifts; Factors = [] }

let private spread (size: float) (name: string) =
    { Variable = name; Mean = 0.0; StdDev = size }

let private model
    (variables: Variable list)
    (effects: (string * string * float) list)
    (confounders: (string * float) list list)
    environments
    =
    { Variables = variables
      Target = (List.last variables).Name
      Effects = [ for cause, effect, size in effects -> { From = cause; To = effect; Size = size } ]
      Confounders = [ for loadings in confounders -> { Loadings = loadings } ]
      Environments = environments
      Distribution = Noise.Normal }

/// The predictors' noise has standard deviation 1 in environment 1 and sigma in environment 2. The target's is never
/// scaled.
let private scaled (count: int) (sigma: float) effects confounders =
    let names, common = List.init count ((+) 1 >> x), min 1.0 sigma

    let upTo label (total: float) =
        environment
            label
            [ if total > common then
                  yield! List.map (spread (sqrt (square total - square common))) names ]

    model (List.map (variable common) names @ [ variable 1.0 "Y" ]) effects confounders [ upTo "1" 1.0; upTo "2" sigma ]

/// The worked example, with β = (0, 1, 0). The paper's figures come from sigma = 2.
let example (sigma: float) : Sem =
    scaled
        3
        sigma
        [ "X2", "Y", 1.0; "Y", "X1", 1.0; "X2", "X1", 1.0; "X1", "X3", 1.0 ]
        [ [ "X2", 1.0; "Y", 1.0; "X3", 1.0 ] ]

/// Five hidden factors with standard normal loadings, which the paper does not print.
let private fiveFactors (seed: int) (count: int) =
    let draws = RandomStream(seed, [ Purpose.model ])

    List.init 5 (fun _ ->
        [ for name in List.init count ((+) 1 >> x) @ [ "Y" ] -> name, Normal.Sample(draws, 0.0, 1.0) ])

/// Model (A), with β = (0, 1). The paper has sigma = 9; the seed draws the confounders' loadings.
let a (seed: int) (sigma: float) : Sem =
    scaled 2 sigma [ "X2", "Y", 1.0; "Y", "X1", 1.0; "X2", "X1", -1.0 ] (fiveFactors seed 2)

/// Model (B), with β = (0, 1, −1, 0). The paper has sigma = 9; the seed draws the confounders' loadings.
let b (seed: int) (sigma: float) : Sem =
    let effects =
        [ "X3", "X2", 1.0
          "X3", "Y", -1.0
          "X2", "Y", 1.0
          "X2", "X1", -1.0
          "Y", "X1", 1.0
          "Y", "X4", -1.0
          "X1", "X4", 1.0 ]

    scaled 4 sigma effects (fiveFactors seed 4)

/// The chain X1 → X2 → Y → X3 → … → Xp. The second environment adds noise of standard deviation sigma to every
/// predictor.
let chain (predictors: int) (sigma: float) : Sem =
    let names = [ for j in 1..predictors -> x j ]
    let order = [ "X1"; "X2"; "Y" ] @ [ for j in 3..predictors -> x j ]
    let effects = [ for cause, effect in List.pairwise order -> cause, effect, 1.0 ]

    model
        (List.map (variable 1.0) (names @ [ "Y" ]))
        effects
        []
        [ environment "observed" []; environment "shifted" (List.map (spread sigma) names) ]

/// One confounded predictor with effect 2, whose mean and spread environment 1 shifts.
let instrument (mean: float) (stdDev: float) : Sem =
    let shifted = environment "1" [ { Variable = "X1"; Mean = mean; StdDev = stdDev } ]

    model
        [ variable 1.0 "X1"; variable 1.0 "Y" ]
        [ "X1", "Y", 2.0 ]
        [ [ "X1", 1.0; "Y", 1.0 ] ]
        [ environment "0" []; shifted ]

/// The paper's strong instrument: a shift in the mean alone. `Centering.Mean` would erase it.
let ivStrong: Sem = instrument 2.0 0.0

/// The paper's weak instrument: mostly a shift in spread.
let ivWeak: Sem = instrument 0.5 2.0

/// A random gene network. Each gene has up to two regulators, and three hidden factors each reach a third of the genes.
/// After "control" comes an environment for each of the first genes, named after it, that lowers it by `depth`.
let knockout (seed: int) (genes: int) (knockouts: int) (depth: float) : Sem =
    let draws = RandomStream(seed, [ Purpose.model ])
    let names = [| for j in 1..genes -> "G" + Text.count j |]
    let order = draws.Permutation names.Length

    let signed low high =
        (if draws.Next 2 = 0 then -1.0 else 1.0) * (low + (high - low) * draws.NextDouble())

    let effects =
        [ for position in 1 .. names.Length - 1 do
              for earlier in List.distinct (List.init (draws.Next 3) (fun _ -> draws.Next position)) do
                  names[order[earlier]], names[order[position]], signed 0.4 0.9 ]

    let confounders =
        List.init 3 (fun _ ->
            [ for name in names do
                  if draws.Next 3 = 0 then
                      name, signed 0.3 1.0 ])

    let knockedOut =
        [ for name in Array.truncate knockouts names ->
              environment name [ { Variable = name; Mean = -depth; StdDev = 0.0 } ] ]

    model
        [ for name in (if genes > 0 then names else [| "G1" |]) -> variable 1.0 name ]
        effects
        confounders
        (environment "control" [] :: knockedOut)
