namespace CausalDantzig

/// The values of a verdict's `Code`, which docs/results.md explains.
[<RequireQualifiedAccess>]
module VerdictCode =
    [<Literal>]
    let NotIdentified = "not-identified"

    [<Literal>]
    let Rejected = "rejected"

    [<Literal>]
    let Ambiguous = "ambiguous"

    [<Literal>]
    let Partial = "partial"

    [<Literal>]
    let Untested = "untested"

    [<Literal>]
    let Effects = "effects"

    [<Literal>]
    let NoEvidence = "no-evidence"

    [<Literal>]
    let Conditional = "conditional"

/// The values of a warning's `Code`, which docs/results.md explains.
[<RequireQualifiedAccess>]
module WarningCode =
    [<Literal>]
    let NotIdentified = "not-identified"

    [<Literal>]
    let WeakShift = "weak-shift"

    [<Literal>]
    let MeanShiftUnused = "mean-shift-unused"

    [<Literal>]
    let SetAside = "set-aside"

    [<Literal>]
    let TwoValued = "two-valued"

    [<Literal>]
    let RestsOnSpreads = "rests-on-spreads"

    [<Literal>]
    let InvarianceRejected = "invariance-rejected"

    [<Literal>]
    let TargetEnvironment = "target-environment"

    [<Literal>]
    let SmallEnvironment = "small-environment"

    [<Literal>]
    let FewClusters = "few-clusters"

    [<Literal>]
    let ConstantPredictor = "constant-predictor"

    [<Literal>]
    let NoIntervals = "no-intervals"

    [<Literal>]
    let NormalAssumed = "normal-assumed"

    [<Literal>]
    let PostSelection = "post-selection"

    [<Literal>]
    let AllZero = "all-zero"

    [<Literal>]
    let SamplesFailed = "samples-failed"

    [<Literal>]
    let OptionIgnored = "option-ignored"

    [<Literal>]
    let PlainOutput = "plain-output"

    [<Literal>]
    let RowsDropped = "rows-dropped"

    [<Literal>]
    let SingletonsDropped = "singletons-dropped"

    [<Literal>]
    let ControlDropped = "control-dropped"

    [<Literal>]
    let InstrumentDropped = "instrument-dropped"

    [<Literal>]
    let UnevenWeights = "uneven-weights"

    [<Literal>]
    let ColumnsSkipped = "columns-skipped"

    [<Literal>]
    let HiddenColumn = "hidden-column"

    [<Literal>]
    let ColumnRenamed = "column-renamed"

    [<Literal>]
    let AlreadyTransformed = "already-transformed"

    [<Literal>]
    let LabelsMerged = "labels-merged"

    [<Literal>]
    let LabelsAlike = "labels-alike"

    [<Literal>]
    let SuspectValues = "suspect-values"

    [<Literal>]
    let RowCounter = "row-counter"

    [<Literal>]
    let NumericEnvironment = "numeric-environment"

    [<Literal>]
    let NumericControl = "numeric-control"

    [<Literal>]
    let TargetAssumed = "target-assumed"

    [<Literal>]
    let SmallBuckets = "small-buckets"

    [<Literal>]
    let LabelsUnmatched = "labels-unmatched"

    [<Literal>]
    let KnockoutsUnused = "knockouts-unused"

    [<Literal>]
    let KnockoutsQuiet = "knockouts-quiet"

    [<Literal>]
    let ControlsDiffer = "controls-differ"

    [<Literal>]
    let TargetsFailed = "targets-failed"

    [<Literal>]
    let EdgesSkipped = "edges-skipped"

    [<Literal>]
    let NoTruePairs = "no-true-pairs"

    [<Literal>]
    let Weighted = "weighted"

    [<Literal>]
    let LatexCharacters = "latex-characters"
