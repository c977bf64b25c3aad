namespace CausalDantzig

/// One environment's part of the invariance test's statistic.
type Disagreement = { Environment: string; Contribution: float }

/// A χ² test of whether any coefficients make the residual's moments the same in all environments.
type InvarianceTest =
    {
        Statistic: float
        Df: int
        PValue: float
        /// The environments, those that disagree most first.
        Disagreements: Disagreement list
    }

/// What an estimator is given: an adjusted study, with its environments' moments.
[<NoEquality; NoComparison>]
type internal Problem = { Execution: Execution; Settings: FitSettings; Sample: Adjusted; Parts: LazyMoments[] }

/// What is known of an estimate's uncertainty.
[<NoEquality; NoComparison>]
type internal Inference =
    {
        Variance: Matrix option
        Test: InvarianceTest option
        Sets: Interval list[] option
        /// The p-values of the sets' own tests, if they replace Wald's.
        SetPValues: float[] option
        /// The kinds of condition that there were to use, for an estimator that has a choice.
        Used: Conditions option
        /// Like a first-stage F.
        Strength: float option
        Doubts: Note list
        /// The clusterings that the noise came from, if it is not the sample's.
        Clusterings: Categorical list option
    }

/// Coefficients, and their inference as a function. A bootstrap never calls it, and so spares its passes over the rows.
[<NoEquality; NoComparison>]
type internal Estimate = { Beta: float[]; Infer: unit -> Result<Inference, FitError> }

[<RequireQualifiedAccess>]
module internal Inference =
    let only (doubts: Note list) : Inference =
        { Variance = None
          Test = None
          Sets = None
          SetPValues = None
          Used = None
          Strength = None
          Doubts = doubts
          Clusterings = None }

    /// The test, unless it has no degrees of freedom.
    let test (labels: string[]) (statistic: float) (df: int) (contributions: float[]) : InvarianceTest option =
        if df > 0 then
            Some
                { Statistic = statistic
                  Df = df
                  PValue = Distributions.chiSquare df statistic
                  Disagreements =
                    List.init contributions.Length (fun e ->
                        { Environment = labels[e]; Contribution = contributions[e] })
                    |> List.sortByDescending _.Contribution }
        else
            None

[<RequireQualifiedAccess>]
module internal Problem =
    let options (problem: Problem) : FitOptions = problem.Settings.Basic

    let moments (problem: Problem) : Moments[] =
        problem.Sample.Data.Moments problem.Execution

    /// An unregularised fit holds several p × p matrices for each environment.
    let requireMemory (problem: Problem) : Result<unit, FitError> =
        Data.requireMemory problem.Execution "an unregularised fit" (8.0 * Data.momentCells problem.Sample.Data)

    let shiftOptions (options: FitOptions) : ShiftOptions =
        { Centering = options.Centering; Scale = options.Scale; Standardize = options.Standardize }

    let shift (problem: Problem) : GramShift =
        GramShift.create (shiftOptions problem.Settings.Basic) problem.Sample.Study problem.Parts

    let create (execution: Execution) (settings: FitSettings) (sample: Adjusted) : Result<Problem, FitError> =
        Study.lazyMoments execution sample.Study
        |> Result.map (fun parts ->
            { Execution = execution
              Settings = settings
              Sample = sample
              Parts = Adjusted.restored sample parts })

    /// The problem of some predictors. Their few columns are kept for the passes to come.
    let keep (columns: int[]) (problem: Problem) : Problem =
        if columns.Length = problem.Sample.Predictors.Length then
            problem
        else
            let narrow = Adjusted.keep columns problem.Sample
            let sample = { narrow with Study = { narrow.Study with Data = Data.kept problem.Execution narrow.Data } }

            { problem with
                Sample = sample
                Parts = Adjusted.restored sample (Data.lazyMoments problem.Execution sample.Data) }
