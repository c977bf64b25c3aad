namespace CausalDantzig

open System

/// What a fit amounts to, for a reader who is no statistician.
[<Sealed>]
type Verdict internal (code: string, message: string) =
    /// The first that applies of not-identified, rejected, ambiguous, partial, untested, effects and no-evidence.
    member _.Code: string = code
    /// The answer, in plain words.
    member _.Message: string = message
    override _.ToString() = $"Verdict ({code}): {message}"

/// See docs/results.md, "The verdict".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Verdict =
    let private mostNamed = 5

    let private warns (code: string) (fit: Fit) =
        fit.Warnings |> List.exists (fun warning -> warning.Code = code)


    let internal onScale (fit: Fit) (name: string) : string =
        match fit.Model.Transform with
        | Some transform -> $"{Transform.name transform}({Text.inert name})"
        | None -> Text.inert name

    let private range (row: Coefficient) =
        match Coefficient.shownSet row with
        | Some [ piece ] when not (Coefficient.isUnbounded [ piece ]) ->
            $" ({Text.short piece.Lower} to {Text.short piece.Upper})"
        | Some _ -> " (its size is not bounded)"
        | None -> ""

    /// What the rows say, the clearest first.
    let private effects (fit: Fit) (rows: Coefficient list) =
        let verb =
            if (Estimators.describe fit.Options.Method).Meaning.IsEffects then
                "changes"
            else
                "goes with a change in"

        let target = onScale fit fit.Target


        let clause (place: int) (row: Coefficient) =
            let change = $"by {Text.short row.Estimate}{range row}"

            if place = 0 then
                $"One unit more of {onScale fit row.Name} {verb} {target} {change}"
            else
                $"one more of {onScale fit row.Name}, {change}"

        let shown =
            rows
            |> List.sortByDescending (fun row -> abs row.Estimate / defaultArg row.StdError 1.0)
            |> List.truncate mostNamed
            |> List.mapi clause

        let more =
            if rows.Length > mostNamed then
                $"; and so on for {Text.count (rows.Length - mostNamed)} more"
            else
                ""

        let proviso = if fit.Coefficients.Length > 1 then " That is with the other predictors held fixed." else ""
        $"""{String.Join("; ", shown)}{more}.{proviso}"""

    /// What moves the predictors, in a word, and what its shifts in spreads assume.
    let private shifter (found: FitResult) =
        if found.Instruments.IsEmpty then
            "environment", "is the same in every environment"
        else
            "instrument", "does not vary with the instruments"

    let private figures (check: CrossCheck) =
        Text.names [ for row in check.Coefficients -> $"{row.Name} {Text.short row.Estimate}{range row}" ]

    /// Says so if the answer needs the spreads, whose assumption is the stronger.
    let private footing (found: FitResult) =
        match CrossChecks.find Conditions.Means found.CrossChecks with
        | _ when found.CrossChecks.IsEmpty || found.Used = Some Conditions.Means -> ""
        | Some means when FitResult.warns WarningCode.RestsOnSpreads found ->
            $" This rests on the shifts in spreads, since the means alone give {figures means}."
        | Some means when CrossChecks.isUsable means -> ""
        | _ -> $" This rests on shifts in spreads, which assume that the confounding {snd (shifter found)}."

    let private cautions (fit: Fit) =
        String.concat
            ""
            [ if warns WarningCode.TwoValued fit then
                  " The method uses the spread of a predictor with two values, which can make this far off."
              if warns WarningCode.TargetEnvironment fit then
                  " An environment seems to act on the target itself, which would make this wrong."
              if warns WarningCode.WeakShift fit && not (Fit.hasConfidenceSets fit) then
                  " Some predictors are barely moved, so this fit cannot be trusted."
              if warns WarningCode.SmallEnvironment fit || warns WarningCode.FewClusters fit then
                  " With so little data the ranges may be too narrow."
              if warns WarningCode.PostSelection fit && fit.Covariance.IsSome then
                  " The predictors were chosen on these same rows, so confirm them on fresh data." ]

    let private rejected (found: FitResult) =
        let fit = found.Fit

        let worst =
            match fit.InvarianceTest with
            | Some test when test.Disagreements.Length > 2 ->
                $", and {test.Disagreements.Head.Environment} disagrees most"
            | _ -> ""

        match
            CrossChecks.find Conditions.Means found.CrossChecks, CrossChecks.find Conditions.Spreads found.CrossChecks
        with
        | Some means, Some spreads when CrossChecks.isUsable means ->
            ("The shifts in means and in spreads disagree, so the estimates below, which use both, do not hold. "
             + $"The means alone give {figures means}. They assume only that no {fst (shifter found)} acts on {fit.Target} itself, as instrumental variables do. "
             + $"The spreads alone give {figures spreads}. They assume that the confounding {snd (shifter found)}, which fails more often.")
        | _ ->
            ($"No one linear model fits all the {fst (shifter found)}s{worst}. The estimates are at best approximate, and their ranges do not hold. "
             + $"An {fst (shifter found)} may act on {fit.Target} itself, a cause may be missing, or an effect may not be linear.")

    /// What the search chose and could not establish, with the experiment that would decide.
    let private undecided (found: FitResult) =
        let chosen = Model.inputs found.Fit.Model
        let added (rival: Rival) = List.except chosen rival.Predictors

        let clause (rival: Rival) =
            match rival.Predictors with
            | [] -> $"without {rival.Without}, no cause at all"
            | others -> $"without {rival.Without}, {Text.names others}"

        let toMove = found.Rivals |> List.collect (fun rival -> rival.Without :: added rival) |> List.distinct

        if found.Rivals.IsEmpty then
            ""
        else
            ($" The search chose {Text.names (found.Rivals |> List.map _.Without)} but could not establish that. "
             + $"""The rival explanation is, {String.Join("; ", found.Rivals |> List.truncate 3 |> List.map clause)}. """
             + $"An environment that moves {Text.names toMove} directly would decide.")

    let private decide (found: FitResult) =
        let fit = found.Fit
        let meaning, level = (Estimators.describe fit.Options.Method).Meaning, Text.percent fit.Options.Level

        let claimable = fit.Coefficients |> List.filter (fun row -> FitResult.isEstablished found row <> Some false)

        let sets, clear =
            List.choose Coefficient.shownSet fit.Coefficients, List.filter Coefficient.isSignificant claimable

        let nonZero = claimable |> List.filter (fun row -> row.Estimate <> 0.0)

        let lead =
            match meaning with
            | Meaning.Effects -> ""
            | Meaning.Predictions ->
                $"These coefficients are for predicting {fit.Target} in a new environment. They are not causal effects, and have no intervals."
            | Meaning.Associations -> "These are associations, which confounders can produce, and not causal effects. "

        if
            warns WarningCode.NotIdentified fit
            || (not sets.IsEmpty && List.forall Coefficient.isUnbounded sets)
        then
            VerdictCode.NotIdentified,
            $"These data do not determine the effects on {fit.Target}, since the {fst (shifter found)}s do not move the predictors enough, or not separately. Do not use the estimates."
        elif warns WarningCode.InvarianceRejected fit then
            VerdictCode.Rejected, rejected found
        elif nonZero.IsEmpty && not found.Rivals.IsEmpty then
            VerdictCode.Ambiguous, $"No cause of {fit.Target} is established."
        elif meaning.IsPredictions && not nonZero.IsEmpty then
            VerdictCode.Untested, lead
        elif sets.IsEmpty && not nonZero.IsEmpty then
            VerdictCode.Untested,
            $"{lead}{effects fit nonZero} This fit has no intervals, so any of these may be noise."
        elif not clear.IsEmpty then
            let others =
                if clear.Length < fit.Coefficients.Length && found.Rivals.IsEmpty then
                    " No other predictor stands out from the noise."
                else
                    ""

            VerdictCode.Effects, $"{lead}{effects fit clear} The ranges have {level} confidence.{others}{footing found}"
        else
            VerdictCode.NoEvidence,
            $"{lead}No predictor's effect on {fit.Target} stands out from the noise. That does not show that there is none."

    let internal ofResult (found: FitResult) : Verdict =
        let lead = found.SetAside |> Option.map (fun aside -> $"With {aside} set aside: ") |> Option.defaultValue ""

        match decide found with
        | VerdictCode.NotIdentified as code, message -> Verdict(code, lead + message)
        | VerdictCode.Rejected as code, message -> Verdict(code, lead + message + cautions found.Fit)
        | code, message ->
            let isPartial = found.SetAside.IsSome && code <> VerdictCode.Ambiguous

            let first =
                if isPartial then
                    $"The model fits only without {found.SetAside.Value}, so this comes from the rest. "
                else
                    lead

            Verdict(
                (if isPartial then VerdictCode.Partial else code),
                first + message + undecided found + cautions found.Fit
            )

    /// The verdict on any fit.
    let ofFit (fit: Fit) : Verdict = ofResult (Provenance.resultOf fit)
