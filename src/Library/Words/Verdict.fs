namespace CausalDantzig

open System

/// What a fit amounts to, for a reader who is no statistician.
[<Sealed>]
type Verdict internal (code: string, parts: string list) =
    /// The first that applies of not-identified, rejected, conditional, ambiguous, partial, untested, effects and no-evidence.
    member _.Code: string = code

    /// The answer, in plain words: what was found, what that assumes, and the doubt that matters most.
    member _.Message: string = String.Join(" ", parts)

    member internal _.Parts: string list = parts
    override this.ToString() = $"Verdict ({code}): {this.Message}"

/// Puts a judgement into words. See docs/results.md, "The verdict".
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Verdict =
    let private mostEffects = 5
    let private mostNames = 3

    let private named (name: string) = Text.names [ name ]

    let internal onScale (fit: Fit) (name: string) : string =
        match Transform.ofValues fit.Model.Transform with
        | Some transform -> $"{Transform.name transform}({named name})"
        | None -> named name

    let private capitalised (sentence: string) =
        sentence[..0].ToUpperInvariant() + sentence[1..]

    /// A few names, or else one word for them all.
    let private namesOr (word: string) (names: string list) =
        if names.Length <= mostNames then Text.each (List.map named names) else word

    let private shifters (found: FitResult) =
        if found.Fit.Environments.Length > 1 then "environments" else "instruments"

    /// "rain affects sales only through price": the assumption that no test can confirm.
    let private exclusion (found: FitResult) =
        let fit = found.Fit

        let subject =
            match found.Instruments, found.EnvironmentColumn with
            | [ only ], _
            | [], Some only -> named only + " affects"
            | [], None -> $"the {shifters found} affect"
            | several, _ -> namesOr "the instruments" several + " affect"

        $"""{subject} {named fit.Target} only through {namesOr "the predictors" (fit.Coefficients |> List.map _.Name)}"""

    /// "one unit more of x changes y by 2 (1 to 3)", for some rows, the clearest first.
    let private changes (found: FitResult) (lead: string) (rows: Coefficient list) =
        let fit = found.Fit
        let verb = if (FitResult.estimator found).Meaning.IsEffects then "changes" else "goes with a change in"

        let clause (place: int) (row: Coefficient) =
            if place = 0 then
                $"one unit more of {onScale fit row.Name} {verb} {onScale fit fit.Target} by {Figures.withRange lead row}"
            else
                $"""one more of {onScale fit row.Name}, by {Figures.withRange "" row}"""

        let clearest = rows |> List.sortByDescending (fun row -> abs row.Estimate / defaultArg row.StdError 1.0)

        [ yield! clearest |> List.truncate mostEffects |> List.mapi clause
          if rows.Length > mostEffects then
              $"and so on for {Text.count (rows.Length - mostEffects)} more" ]
        |> String.concat "; "
        |> fun clauses ->
            if fit.Coefficients.Length > 1 then clauses + ", with the other predictors held fixed" else clauses

    let private nothingStandsOut (found: FitResult) (lead: string) =
        let target = named found.Fit.Target
        let link = if (FitResult.estimator found).Meaning.IsEffects then "effect on" else "association with"

        match found.Fit.Coefficients with
        | [ only ] when only.Estimate <> 0.0 ->
            $"the data show no clear {link} {target}: for {named only.Name} the estimate is {Figures.withRange lead only}"
        | _ ->
            match Judgement.established found with
            | [] -> $"no predictor has a clear {link} {target}"
            | causes -> $"the search points to {Text.names causes}, but no confidence set shows a clear {link} {target}"

    /// What was set aside, as the start of a sentence.
    let private without (aside: SetAside option) =
        match Option.map string aside with
        | None
        | Some "" -> ""
        | Some words -> $"without {words}, "

    /// The three parts of an answer that only the means give.
    let private onMeansAlone (found: FitResult) (areContradicted: bool) (rows: Coefficient list) =
        let reason = if areContradicted then "contradict" else "cannot confirm"

        let answer =
            match List.filter Coefficient.isSignificant rows with
            | [] when found.Fit.Coefficients.Length > 1 -> nothingStandsOut found ""
            | [] -> changes found "" rows
            | clear -> changes found "" clear

        let environments = found.SetAside |> Option.map (fun aside -> SetAside(aside.Environments, None, None))

        [ $"No effect is established, because the shifts in spreads {reason} those in means."
          $"If {exclusion found}, {without environments}{answer}."
          "The data cannot confirm that. If you know it, as you would after a random assignment, give `Conditions = Conditions.Means`." ]

    let private rejected (found: FitResult) =
        let worst =
            match found.Fit.InvarianceTest with
            | Some test when test.Disagreements.Length > 2 ->
                $" Of them, {named test.Disagreements.Head.Environment} disagrees most."
            | _ -> ""

        let even = if found.SetAside.IsSome then "even " + without found.SetAside else ""

        [ capitalised
              $"{even}no one linear model fits all the {shifters found}, so the estimates and their ranges do not hold.{worst}"
          $"The model assumes that {exclusion found}, and that the effects are linear." ]

    let private assumption (found: FitResult) =
        let estimator = FitResult.estimator found

        if estimator.Meaning.IsAssociations then
            "These are associations, which confounders can produce, and not causal effects."
        elif estimator.UsesSpreads && found.Used <> Some Conditions.Means then
            let alike =
                if found.Fit.Environments.Length > 1 then
                    "is the same in every environment"
                else
                    "does not vary with the instruments"

            $"This assumes that {exclusion found}, and that any confounding {alike}."
        else
            $"This assumes that {exclusion found}."

    /// What else might explain the data, and the experiment that would decide.
    let private rivalry (found: FitResult) (rivals: Rival list) =
        let chosen = Model.inputs found.Fit.Model
        let added (rival: Rival) = List.except chosen rival.Predictors
        let replaced, needless = rivals |> List.partition (added >> List.isEmpty >> not)
        let toMove = rivals |> List.collect (fun rival -> rival.Without :: added rival) |> List.distinct
        let someOfThem = if toMove.Length > mostNames then Text.names toMove else Text.either (List.map named toMove)

        [ for rival in List.truncate mostNames replaced do
              let cause = if (added rival).Length = 1 then "cause" else "causes"
              $"Instead of {named rival.Without}, the {cause} may be {Text.names (added rival)}."
          if not needless.IsEmpty then
              $"The data do not rule out that there is no effect of {Text.names (needless |> List.map _.Without)}."
          $"An environment that moves {someOfThem} directly would decide." ]
        |> String.concat " "

    let private doubtInWords (found: FitResult) (doubt: Doubt) =
        match doubt with
        | Doubt.TargetEnvironment ->
            $"An environment seems to act on {named found.Fit.Target} itself, which would make this wrong."
        | Doubt.TwoValued -> "The method uses the spread of a predictor with two values, which can make this far off."
        | Doubt.WeakShift -> "Some predictors are barely moved, so the ranges cannot be trusted."
        | Doubt.Rivals rivals -> rivalry found rivals
        | Doubt.RestsOnSpreads means ->
            let figures = [ for row in means.Coefficients -> $"""{row.Name} {Figures.withRange "" row}""" ]
            $"This rests on the shifts in spreads, since the means alone give {Text.names figures}."
        | Doubt.LittleData -> "With so little data the ranges may be too narrow."

    let private parts (found: FitResult) =
        let fit, target = found.Fit, named found.Fit.Target
        let confidence = Text.percent fit.Options.Level + " confidence: "
        let doubt = Judgement.doubt found |> Option.map (doubtInWords found) |> Option.toList

        let opening (words: string) =
            capitalised (without found.SetAside + words) + "."

        match Judgement.finding found with
        | Finding.NotIdentified ->
            [ opening
                  $"these data do not determine the effects on {target}, since the {shifters found} do not move the predictors enough, or not separately"
              "Do not use the estimates." ]
        | Finding.BarelyMoved ->
            [ opening
                  $"this method cannot determine the effects on {target}, since the {shifters found} barely move some predictors"
              "Do not use the estimates." ]
        | Finding.Rejected ->
            match CrossChecks.find Conditions.Means found.CrossChecks with
            | Some means when CrossChecks.isUsable means -> onMeansAlone found true means.Coefficients
            | _ -> rejected found
        | Finding.Conditional ->
            let areContradicted = not (Warnings.rejection found.SetAside.Value.InvarianceTest).IsEmpty
            onMeansAlone found areContradicted (fit.Coefficients |> List.filter (fun row -> row.Estimate <> 0.0))
        | Finding.Ambiguous -> opening $"no cause of {target} is established" :: doubt
        | Finding.Predictions ->
            [ $"These coefficients are for predicting {target} in a new environment."
              "They are not causal effects, and have no intervals."
              yield! doubt ]
        | Finding.Untested rows ->
            [ opening (changes found "" rows)
              assumption found
              defaultArg (List.tryHead doubt) "This fit has no intervals, so any of these may be noise." ]
        | Finding.Effects rows ->
            let areOthersUnclear = rows.Length < fit.Coefficients.Length && found.Rivals.IsEmpty

            [ opening (changes found confidence rows)
              + (if areOthersUnclear then " No other predictor stands out from the noise." else "")
              assumption found
              yield! doubt ]
        | Finding.NoEvidence ->
            [ opening (nothingStandsOut found confidence) + " That does not show that there is none."
              assumption found
              yield! doubt ]

    let internal ofResult (found: FitResult) : Verdict =
        Verdict(Judgement.code found, parts found)

    /// The verdict on any fit. Its code is that of the analysis that the record came from, whose words name more.
    let ofFit (fit: Fit) : Verdict = ofResult (FitRecord.recall fit)
