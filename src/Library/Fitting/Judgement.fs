namespace CausalDantzig

/// What a fit found, with the rows that say so.
[<RequireQualifiedAccess>]
type internal Finding =
    | NotIdentified
    /// The shifts are too weak for a method that has no confidence sets.
    | BarelyMoved
    | Rejected
    /// The model fits only without the spreads.
    | Conditional
    | Ambiguous
    | Predictions
    | Untested of Coefficient list
    | Effects of Coefficient list
    | NoEvidence

/// A reason for care, the gravest first.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Doubt =
    | TargetEnvironment
    | TwoValued
    | WeakShift
    | Rivals of Rival list
    | RestsOnSpreads of means: CrossCheck
    | LittleData

/// A verdict as data. See docs/results.md, "The verdict".
[<RequireQualifiedAccess>]
module internal Judgement =
    let private isConditional (found: FitResult) =
        found.SetAside |> Option.exists (fun aside -> aside.Conditions = Some Conditions.Spreads)

    let private hasRival (found: FitResult) (row: Coefficient) =
        found.Rivals |> List.exists (fun rival -> rival.Without = row.Name)

    /// The first that applies.
    let finding (found: FitResult) : Finding =
        let rows, warns = found.Fit.Coefficients, (fun code -> FitResult.warns code found)
        let sets = List.choose Coefficient.shownSet rows
        let nonZero = rows |> List.filter (fun row -> row.Estimate <> 0.0)
        let unrivalled = nonZero |> List.filter (hasRival found >> not)
        let clear = List.filter Coefficient.isSignificant unrivalled

        if warns WarningCode.NotIdentified || (not sets.IsEmpty && List.forall Coefficient.isUnbounded sets) then
            Finding.NotIdentified
        elif warns WarningCode.InvarianceRejected then
            Finding.Rejected
        elif nonZero.IsEmpty then
            Finding.NoEvidence
        elif isConditional found then
            Finding.Conditional
        elif unrivalled.IsEmpty then
            Finding.Ambiguous
        elif (FitResult.estimator found).Meaning.IsPredictions then
            Finding.Predictions
        elif sets.IsEmpty then
            Finding.Untested unrivalled
        elif clear.IsEmpty then
            Finding.NoEvidence
        elif warns WarningCode.WeakShift && not (FitResult.hasConfidenceSets found) then
            Finding.BarelyMoved
        else
            Finding.Effects clear

    let code (found: FitResult) : string =
        match finding found with
        | Finding.NotIdentified
        | Finding.BarelyMoved -> VerdictCode.NotIdentified
        | Finding.Rejected -> VerdictCode.Rejected
        | Finding.Conditional -> VerdictCode.Conditional
        | Finding.Ambiguous -> VerdictCode.Ambiguous
        | _ when found.SetAside.IsSome && not (isConditional found) -> VerdictCode.Partial
        | Finding.Predictions
        | Finding.Untested _ -> VerdictCode.Untested
        | Finding.Effects _ -> VerdictCode.Effects
        | Finding.NoEvidence -> VerdictCode.NoEvidence

    /// Whether a coefficient may be established or starred under a verdict.
    let allowsClaims (code: string) : bool =
        not (List.contains code [ VerdictCode.NotIdentified; VerdictCode.Rejected; VerdictCode.Conditional ])

    /// The predictors that a search chose and that are established.
    let established (found: FitResult) : string list =
        [ if found.Settings.Searches && allowsClaims (code found) then
              for row in found.Fit.Coefficients do
                  if row.Estimate <> 0.0 && not (hasRival found row) then
                      row.Name ]

    /// For a predictor that a search chose, whether it is established.
    let isEstablished (found: FitResult) (row: Coefficient) : bool option =
        if found.Settings.Searches && row.Estimate <> 0.0 then
            Some(List.contains row.Name (established found))
        else
            None

    /// The one doubt that matters most.
    let doubt (found: FitResult) : Doubt option =
        let warns code = FitResult.warns code found

        List.tryHead
            [ if warns WarningCode.TargetEnvironment then
                  Doubt.TargetEnvironment
              if warns WarningCode.TwoValued then
                  Doubt.TwoValued
              if warns WarningCode.WeakShift && not (FitResult.hasConfidenceSets found) then
                  Doubt.WeakShift
              if not found.Rivals.IsEmpty then
                  Doubt.Rivals found.Rivals
              if warns WarningCode.RestsOnSpreads then
                  yield!
                      CrossChecks.find Conditions.Means found.CrossChecks
                      |> Option.map Doubt.RestsOnSpreads
                      |> Option.toList
              if warns WarningCode.SmallEnvironment || warns WarningCode.FewClusters then
                  Doubt.LittleData ]
