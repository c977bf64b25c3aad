namespace CausalDantzig.CSharp;

/// <summary>The values of <see cref="Verdict.Code"/>.</summary>
public static class VerdictCodes
{
    /// <summary>The data do not determine the effects.</summary>
    public const string NotIdentified = VerdictCode.NotIdentified;

    /// <summary>No one linear model fits all the environments.</summary>
    public const string Rejected = VerdictCode.Rejected;

    /// <summary>The search chose predictors, but established none.</summary>
    public const string Ambiguous = VerdictCode.Ambiguous;

    /// <summary>The model fits only after something was set aside.</summary>
    public const string Partial = VerdictCode.Partial;

    /// <summary>There are estimates, but no intervals.</summary>
    public const string Untested = VerdictCode.Untested;

    /// <summary>Some interval or set leaves out zero.</summary>
    public const string Effects = VerdictCode.Effects;

    /// <summary>None does, or nothing was selected.</summary>
    public const string NoEvidence = VerdictCode.NoEvidence;

    /// <summary>The model fits only without the spreads, so the estimates hold only if no environment acts on the target.</summary>
    public const string Conditional = VerdictCode.Conditional;
}

/// <summary>The values of <see cref="Warning.Code"/>.</summary>
public static class WarningCodes
{
    /// <summary>The system is singular; shown is the solution of least L1 norm.</summary>
    public const string NotIdentified = WarningCode.NotIdentified;

    /// <summary>The environments barely move the named predictors.</summary>
    public const string WeakShift = WarningCode.WeakShift;

    /// <summary>A shift in means, which this fit discards, would at least halve an interval.</summary>
    public const string MeanShiftUnused = WarningCode.MeanShiftUnused;

    /// <summary><c>analyze</c> left out environments or a kind of shift.</summary>
    public const string SetAside = WarningCode.SetAside;

    /// <summary>The method uses the spread of a predictor that has two values, or is constant in an environment.</summary>
    public const string TwoValued = WarningCode.TwoValued;

    /// <summary>The means alone give a set over twice as wide, and an estimate outside the set shown.</summary>
    public const string RestsOnSpreads = WarningCode.RestsOnSpreads;

    /// <summary>The test rejects at 5%, or the robust set is empty.</summary>
    public const string InvarianceRejected = WarningCode.InvarianceRejected;

    /// <summary>An environment is named after the target, or a screen's baseline after a column.</summary>
    public const string TargetEnvironment = WarningCode.TargetEnvironment;

    /// <summary>There are too few rows for accurate intervals and tests.</summary>
    public const string SmallEnvironment = WarningCode.SmallEnvironment;

    /// <summary>There are too few clusters for the same.</summary>
    public const string FewClusters = WarningCode.FewClusters;

    /// <summary>A condition was left out, because a predictor is constant in an environment.</summary>
    public const string ConstantPredictor = WarningCode.ConstantPredictor;

    /// <summary>This is a minimax fit, or a study of moments alone.</summary>
    public const string NoIntervals = WarningCode.NoIntervals;

    /// <summary>The study has only moments, so the sets assume normal rows.</summary>
    public const string NormalAssumed = WarningCode.NormalAssumed;

    /// <summary>The p-values do not allow for the choice of predictors.</summary>
    public const string PostSelection = WarningCode.PostSelection;

    /// <summary>Nothing was selected.</summary>
    public const string AllZero = WarningCode.AllZero;

    /// <summary>Some bootstrap fits failed.</summary>
    public const string SamplesFailed = WarningCode.SamplesFailed;

    /// <summary>An option has no effect on this call.</summary>
    public const string OptionIgnored = WarningCode.OptionIgnored;

    /// <summary>A file that ends in <c>.md</c> or <c>.tex</c> got plain text, since no <c>--format</c> was given.</summary>
    public const string PlainOutput = WarningCode.PlainOutput;

    /// <summary>Rows with a missing value were left out.</summary>
    public const string RowsDropped = WarningCode.RowsDropped;

    /// <summary>Rows that are alone at their level of a control were left out.</summary>
    public const string SingletonsDropped = WarningCode.SingletonsDropped;

    /// <summary>The other controls determine a control, so it adds nothing.</summary>
    public const string ControlDropped = WarningCode.ControlDropped;

    /// <summary>The other instruments and the controls determine an instrument, so it adds nothing.</summary>
    public const string InstrumentDropped = WarningCode.InstrumentDropped;

    /// <summary>An environment has fewer than 20 effective rows, though more real ones.</summary>
    public const string UnevenWeights = WarningCode.UnevenWeights;

    /// <summary>Text or constant columns were left out.</summary>
    public const string ColumnsSkipped = WarningCode.ColumnsSkipped;

    /// <summary>A workbook's hidden column became a predictor.</summary>
    public const string HiddenColumn = WarningCode.HiddenColumn;

    /// <summary>A name belongs to both a gene and a column of <c>obs</c>.</summary>
    public const string ColumnRenamed = WarningCode.ColumnRenamed;

    /// <summary>The data seem to be normalised or logged already.</summary>
    public const string AlreadyTransformed = WarningCode.AlreadyTransformed;

    /// <summary>Labels that differ only by case or by the kind of space became one.</summary>
    public const string LabelsMerged = WarningCode.LabelsMerged;

    /// <summary>Labels such as <c>1</c> and <c>1.0</c> were kept apart.</summary>
    public const string LabelsAlike = WarningCode.LabelsAlike;

    /// <summary>A value looks like a code for missing, or a row like a total.</summary>
    public const string SuspectValues = WarningCode.SuspectValues;

    /// <summary>A predictor only counts the rows.</summary>
    public const string RowCounter = WarningCode.RowCounter;

    /// <summary>The environment looks like a measurement, which belongs in <c>--instruments</c>.</summary>
    public const string NumericEnvironment = WarningCode.NumericEnvironment;

    /// <summary>A column that may hold codes for groups entered as one slope.</summary>
    public const string NumericControl = WarningCode.NumericControl;

    /// <summary>A table was read from code without a target, and its last column was taken.</summary>
    public const string TargetAssumed = WarningCode.TargetAssumed;

    /// <summary>A bucket of a summary is so small that it shows its rows.</summary>
    public const string SmallBuckets = WarningCode.SmallBuckets;

    /// <summary>Some labels name no column.</summary>
    public const string LabelsUnmatched = WarningCode.LabelsUnmatched;

    /// <summary>Labels name columns, and <c>--knockouts</c> would use that.</summary>
    public const string KnockoutsUnused = WarningCode.KnockoutsUnused;

    /// <summary>Most knockouts do not move their own gene, so the direct score ignores them.</summary>
    public const string KnockoutsQuiet = WarningCode.KnockoutsQuiet;

    /// <summary>The control labels differ among themselves, so the q-values may be too small.</summary>
    public const string ControlsDiffer = WarningCode.ControlsDiffer;

    /// <summary>Some targets could not be fitted.</summary>
    public const string TargetsFailed = WarningCode.TargetsFailed;

    /// <summary>Known edges name genes that were not measured.</summary>
    public const string EdgesSkipped = WarningCode.EdgesSkipped;

    /// <summary>A validation had nothing to find.</summary>
    public const string NoTruePairs = WarningCode.NoTruePairs;

    /// <summary>Only in F#'s record of a fit, which has no other place to name the weights.</summary>
    public const string Weighted = WarningCode.Weighted;

    /// <summary>A table has characters that pdfLaTeX may lack.</summary>
    public const string LatexCharacters = WarningCode.LatexCharacters;
}
