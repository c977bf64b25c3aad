namespace CausalDantzig

open System
open System.Runtime.InteropServices
open MathNet.Numerics.Distributions

/// A variable with the standard deviations of its own noise and of the error with which it is measured.
type Variable = { Name: string; Noise: float; MeasurementError: float }

/// A direct effect: one entry of the matrix A.
type DirectEffect = { From: string; To: string; Size: float }

/// A hidden factor of variance one, with its loading on each variable that it reaches.
type Factor = { Loadings: (string * float) list }

/// Extra noise on one variable.
type Shift = { Variable: string; Mean: float; StdDev: float }

/// What one environment adds to the noise. Its factors make those additions correlated.
type SemEnvironment = { Label: string; Shifts: Shift list; Factors: Factor list }

/// The distribution of every source of noise, scaled to variance one.
[<RequireQualifiedAccess>]
type Noise =
    | Normal
    | StudentT of df: float

/// A linear structural equation model, X = AX + noise + shift. Cycles are allowed if I − A is invertible.
type Sem =
    {
        Variables: Variable list
        Target: string
        Effects: DirectEffect list
        /// Hidden confounders. Any covariance of the noise can be written with them.
        Confounders: Factor list
        Environments: SemEnvironment list
        Distribution: Noise
    }

/// One environment, by column. The target is the last column.
type internal Sources = { Label: string; Shifts: (int * float * float)[]; Factors: Sparse[] }

[<NoEquality; NoComparison>]
type internal CompiledSem =
    {
        Columns: Variable[]
        Sources: Sources[]
        /// Replaces a row of noise by (I − A)⁻¹ times it.
        Propagate: float[] -> unit
    }

/// Samples and exact moments of a linear structural equation model with the additive interventions of section 2.3 of the paper.
[<RequireQualifiedAccess>]
module Sem =
    /// Causes before their effects, if there is such an order.
    let private causalOrder (count: int) (effects: (int * int * float)[]) =
        let children = Array.init count (fun _ -> ResizeArray())
        let waiting = Array.zeroCreate<int> count

        for cause, effect, size in effects do
            children[cause].Add((cause, effect, size))
            waiting[effect] <- waiting[effect] + 1

        let ready = Collections.Generic.Queue(Seq.init count id |> Seq.filter (fun j -> waiting[j] = 0))

        let ordered =
            [| while ready.Count > 0 do
                   for cause, effect, size in children[ready.Dequeue()] do
                       waiting[effect] <- waiting[effect] - 1

                       if waiting[effect] = 0 then
                           ready.Enqueue effect

                       struct (cause, effect, size) |]

        if ordered.Length = effects.Length then Some ordered else None

    let private propagation (count: int) (effects: (int * int * float)[]) =
        match causalOrder count effects with
        | Some ordered ->
            Ok(fun (row: float[]) ->
                for struct (cause, effect, size) in ordered do
                    row[effect] <- row[effect] + size * row[cause])
        | None ->
            let system = (Matrix.identity count).Values

            for cause, effect, size in effects do
                system[effect * count + cause] <- system[effect * count + cause] - size

            match Inverse.attempt Tolerances.tie (Matrix(count, count, system)) with
            | Some inverse -> Ok(fun (row: float[]) -> (inverse *| row).CopyTo(row, 0))
            | None -> Error(FitError.InvalidValue("the model", "I - A is singular, so its cycles have no equilibrium"))

    let private compile (sem: Sem) =
        let columns = sem.Variables |> List.sortBy (fun variable -> variable.Name = sem.Target) |> Array.ofList
        let names = columns |> Array.map _.Name
        let shifts = sem.Environments |> List.collect _.Shifts
        let loadings = sem.Confounders @ (sem.Environments |> List.collect _.Factors) |> List.collect _.Loadings

        let mentioned =
            sem.Target :: List.map _.From sem.Effects
            @ List.map _.To sem.Effects
            @ List.map _.Variable shifts
            @ List.map fst loadings

        let spreads =
            List.map _.Noise sem.Variables
            @ List.map _.MeasurementError sem.Variables
            @ List.map _.StdDev shifts

        let numbers = spreads @ List.map _.Size sem.Effects @ List.map _.Mean shifts @ List.map snd loadings

        let check condition problem =
            require condition (fun () -> FitError.InvalidValue("the model", problem))

        let locate = Names.index names

        let sparse (factor: Factor) =
            { Indices = [| for name, _ in factor.Loadings -> locate name |]
              Values = [| for _, loading in factor.Loadings -> loading |] }

        result {
            do! Names.requireDistinct "variable" names
            let! _ = Names.findAll "variable" names mentioned
            do! check (List.forall Double.IsFinite numbers) "a number is not finite"
            do! check (spreads |> List.forall (fun spread -> spread >= 0.0)) "a standard deviation is negative"

            do!
                match sem.Distribution with
                | Noise.StudentT df ->
                    check (df > 2.0 && Double.IsFinite df) "t-distributed noise needs more than 2 degrees of freedom"
                | Noise.Normal -> Ok()

            let! propagate =
                propagation
                    names.Length
                    [| for effect in sem.Effects -> locate effect.From, locate effect.To, effect.Size |]

            let confounders = [| for factor in sem.Confounders -> sparse factor |]

            let sources (environment: SemEnvironment) =
                { Label = environment.Label
                  Shifts = [| for shift in environment.Shifts -> locate shift.Variable, shift.Mean, shift.StdDev |]
                  Factors = Array.append confounders [| for factor in environment.Factors -> sparse factor |] }

            return
                { Columns = columns
                  Sources = [| for environment in sem.Environments -> sources environment |]
                  Propagate = propagate }
        }

    /// The variables other than the target, in the order of a study's predictors.
    let predictors (sem: Sem) : string list =
        [ for variable in sem.Variables do
              if variable.Name <> sem.Target then
                  variable.Name ]

    /// The true direct effects of the predictors on the target.
    let coefficients (sem: Sem) : float[] =
        let onTarget = sem.Effects |> List.filter (fun effect -> effect.To = sem.Target)

        [| for name in predictors sem ->
               onTarget |> List.sumBy (fun effect -> if effect.From = name then effect.Size else 0.0) |]

    /// A study of the exact moments. The number of rows only sets the scale of the Gram shift's rows.
    let population (rows: int64) (sem: Sem) : Result<Study, FitError> =
        let moments (model: CompiledSem) (sources: Sources) =
            let width = model.Columns.Length

            let propagated (vector: Sparse) =
                let row = Sparse.toDense width vector
                model.Propagate row
                row

            let single j spread =
                { Indices = [| j |]; Values = [| spread |] }

            let own = model.Columns |> Array.mapi (fun j variable -> single j variable.Noise)

            let paths =
                Array.concat [ own; sources.Factors; [| for j, _, spread in sources.Shifts -> single j spread |] ]
                |> Array.map propagated
                |> Matrix.ofRows width

            let errors =
                Matrix.ofDiagonal (model.Columns |> Array.map (fun variable -> square variable.MeasurementError))

            let mean =
                propagated
                    { Indices = [| for j, _, _ in sources.Shifts -> j |]
                      Values = [| for _, mean, _ in sources.Shifts -> mean |] }

            Moments.create rows mean (Matrix.toRows (Matrix.inner paths paths +. errors))
            |> Result.map (fun part -> sources.Label, part)

        compile sem
        |> Result.bind (fun model -> model.Sources |> Array.map (moments model) |> sequence)
        |> Result.bind (List.ofArray >> Study.ofMoments (predictors sem) sem.Target)

    let private drawBlock
        (model: CompiledSem)
        (distribution: Noise)
        (sources: Sources)
        (draws: RandomStream)
        (count: int)
        =
        let draw () =
            match distribution with
            | Noise.Normal -> Normal.Sample(draws, 0.0, 1.0)
            | Noise.StudentT df -> StudentT.Sample(draws, 0.0, sqrt ((df - 2.0) / df), df)

        let width = model.Columns.Length
        let cells, row = Array.zeroCreate (count * width), Array.zeroCreate width

        for start in 0..width .. cells.Length - 1 do
            for j in 0 .. width - 1 do
                row[j] <- model.Columns[j].Noise * draw ()

            for j, mean, spread in sources.Shifts do
                row[j] <- row[j] + mean + (if spread > 0.0 then spread * draw () else 0.0)

            for factor in sources.Factors do
                let value = draw ()
                factor.Indices |> Array.iteri (fun k j -> row[j] <- row[j] + factor.Values[k] * value)

            model.Propagate row

            for j in 0 .. width - 1 do
                let error = model.Columns[j].MeasurementError
                cells[start + j] <- row[j] + (if error > 0.0 then error * draw () else 0.0)

        { Environment = sources.Label; Values = ImmutableCollectionsMarshal.AsImmutableArray cells }

    /// Seeded rows, drawn as they are asked for: the predictors and then the target. `sizes` has a count for each
    /// environment.
    let rows (seed: int) (sizes: int list) (sem: Sem) : Result<RowBlock seq, FitError> =
        result {
            let! model = compile sem
            do! requireLength "the sizes" model.Sources.Length sizes.Length
            do! requireOption (sizes |> List.forall (fun size -> size >= 1)) "n" "must be at least 1"
            let perBlock = max 1 (100_000 / model.Columns.Length)

            return
                seq {
                    for e, size in List.indexed sizes do
                        for block in 0 .. (size - 1) / perBlock do
                            let draws = RandomStream(seed, [ Purpose.sample; int64 e; int64 block ])

                            drawBlock
                                model
                                sem.Distribution
                                model.Sources[e]
                                draws
                                (min perBlock (size - block * perBlock))
                }
        }

    /// A study of those same rows, in memory.
    let sample (seed: int) (sizes: int list) (sem: Sem) : Result<Study, FitError> =
        rows seed sizes sem |> Result.bind (Array.ofSeq >> Study.ofBlocks (predictors sem) sem.Target)
