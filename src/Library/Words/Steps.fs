/// What `analyze` did, in words. A step that changed nothing is not told, nor is what the verdict or the table says.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Steps

let private search (study: Study) =
    let reason =
        if study.Predictors.Length > Admission.mostUnsearched then
            $"there are more than {Text.count Admission.mostUnsearched}"
        else
            $"{Text.integer (Array.sum study.Data.Counts)} rows are too few to fit them together"

    $"""Searched the {Text.counted study.Predictors.Length "predictor"} for causes, since {reason}."""

/// Why these conditions gave the answer, where the rule had a choice.
let private conditions (asked: FitSettings) (isVouched: bool) (found: FitResult) =
    let hadChoice = CrossChecks.find Conditions.Both found.CrossChecks |> Option.isSome
    let lostKind = found.SetAside |> Option.exists _.Conditions.IsSome

    match found.Used with
    | Some Conditions.Means when isVouched ->
        [ "Used the shifts in means alone, since the spreads do not help. Each label names the predictor that it acts on, which vouches for the means." ]
    | _ when not asked.PutsMeansFirst || asked.Searches || lostKind -> []
    | Some Conditions.Means when hadChoice && found.Instruments.IsEmpty ->
        [ "Took the answer from the shifts in means, which suffice, and checked it with those in spreads." ]
    | Some Conditions.Means when hadChoice -> [ "Took the answer from the shifts in means, which suffice." ]
    | Some Conditions.Both -> [ "Used the shifts in spreads too, since those in means do not suffice." ]
    | _ -> []

/// The steps after the environments were prepared. `isVouched` is whether the labels let the means answer without the spreads.
let ofAnalysis (whole: Problem) (isVouched: bool) (found: FitResult) : string list =
    let sample = whole.Sample

    [ if whole.Settings.Searches then
          search sample.Study
      yield! conditions whole.Settings isVouched found
      match Model.inputs found.Fit.Model |> List.filter sample.TwoValued.Value.Contains with
      | columns when not columns.IsEmpty && not whole.Settings.Conditions.IsMeans ->
          $"Used only the mean of {Text.names columns}, which has two values or is constant in an environment."
      | _ -> ()
      if sample.Study.Clusterings.IsEmpty && not found.Clusterings.IsEmpty then
          $"Took the levels of {Text.names (List.map fst found.Clusterings)} as clusters, since each has few rows." ]
