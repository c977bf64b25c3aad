namespace CausalDantzig

/// A change to a call that may remove a doubt or a failure. `Advice` keeps those that the call can take.
[<RequireQualifiedAccess>]
type internal Remedy =
    | Analyze
    | Exclude of labels: string[]
    | UseMethod of Method
    | MeansAlone
    | Pool
    | RobustSets
    | CentreOnBaseline
    | CrossValidate
    | Standardize
    | Preselect of count: int
    | PreselectOnPooled
    | Stability
    | Folds of count: int
    | Transform
    | FewerPredictors
    /// Something that no option does, such as collecting more rows.
    | Other of words: string

/// A warning whose remedies are not yet put into words.
type internal Note = { NoteCode: string; Finding: string; Remedies: Remedy list }
