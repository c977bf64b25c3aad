namespace CausalDantzig

/// Which conditions give the answer of `analyze`.
[<RequireQualifiedAccess>]
type internal Ruling =
    {
        Answer: Conditions
        /// The test that overrules the answer, if one does.
        Objection: InvarianceTest option
        /// The kind of condition without which alone the model fits.
        Without: Conditions option
    }

/// The rule of `analyze`: the means answer if they can, and the spreads check them. `rule` and `afterSettingAside` are the
/// two tables of docs/estimators.md, "Means first".
[<RequireQualifiedAccess>]
module internal MeansFirst =
    /// Real spreads break the model often, and mildly, so their check of the means is the more lenient.
    let private checkLevel = 0.01

    let private boundsEveryEffect (fit: Solved) =
        fit.Inference.Sets |> Option.exists (Array.exists Coefficient.isUnbounded >> not)

    let private strengthOf (fit: Result<Solved, FitError>) =
        Result.toOption fit |> Option.bind _.Inference.Strength |> Option.defaultValue 0.0

    /// The means suffice if they bound every effect, and are either strong beyond doubt or as strong as the spreads.
    let meansSuffice (fits: KindFits) : bool =
        let freedom = 1.0 + (KindFits.testOf fits.Means |> Option.map (_.Df >> float) |> Option.defaultValue 0.0)
        let beyondDoubt = Distributions.chiSquareBeyond 0.001 freedom / freedom

        Result.exists boundsEveryEffect fits.Means
        && (strengthOf fits.Means > beyondDoubt || strengthOf fits.Means >= strengthOf fits.Spreads)

    let private rejecting (level: float) (fit: Result<Solved, FitError>) =
        KindFits.testOf fit |> Option.filter (fun test -> test.PValue < level)

    let private ownObjection (fit: Result<Solved, FitError>) = rejecting Warnings.rejectionLevel fit

    /// What may be left out where the model does not fit with it.
    let leeway (settings: FitSettings) : Leeway =
        if settings.KeepsAll then Leeway.None
        elif settings.PutsMeansFirst then Leeway.SetAsideOrStartOnMeans
        else Leeway.SetAside

    /// Means that suffice and pass their own test are never set aside.
    let meansAreSafe (settings: FitSettings) (fits: KindFits) : bool =
        settings.PutsMeansFirst && meansSuffice fits && (ownObjection fits.Means).IsNone

    /// Where the answer comes from, and what can overrule it.
    let rule (settings: FitSettings) (sample: Adjusted) (fits: KindFits) : Ruling =
        let answer, objection =
            if not settings.PutsMeansFirst || settings.Searches || not (meansSuffice fits) then
                settings.Conditions, ownObjection (KindFits.on settings.Conditions fits)
            elif sample.Instruments.Length > 0 then
                Conditions.Means, ownObjection fits.Means
            else
                Conditions.Means, ownObjection fits.Means |> Option.orElse (rejecting checkLevel fits.Both)

        { Answer = answer; Objection = objection; Without = None }

    /// The kind of condition that setting aside removed, if it removed one.
    let lostKind (settings: FitSettings) (left: Conditions) : Conditions option =
        if left = settings.Conditions then None
        elif left.IsMeans then Some Conditions.Spreads
        else Some Conditions.Means

    /// What follows once setting aside has left some kinds of condition, and perhaps fewer environments.
    let afterSettingAside
        (left: Conditions)
        (lostEnvironments: bool)
        (settings: FitSettings)
        (sample: Adjusted)
        (fits: KindFits)
        : Ruling =
        let only (kind: Conditions) : Ruling =
            { Answer = kind
              Objection = ownObjection (KindFits.on kind fits)
              Without = lostKind settings kind }

        let meansFitAlone =
            KindFits.haveBothKinds fits
            && Result.exists boundsEveryEffect fits.Means
            && (ownObjection fits.Means).IsNone
            && (not lostEnvironments || SettingAside.areEnoughForMeans sample.Labels.Length sample.Predictors.Length)

        match rule settings sample fits with
        | _ when left <> settings.Conditions -> only left
        | { Objection = Some _ } when (leeway settings).IsSetAsideOrStartOnMeans && meansFitAlone ->
            only Conditions.Means
        | ruling -> ruling
