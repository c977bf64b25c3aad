/// The record `Fit` can gain no field, so what its verdict rests on besides its numbers goes into its warnings.
[<RequireQualifiedAccess>]
module internal CausalDantzig.FitRecord

open System

/// A warning with a place for one name.
type private Fact = { Code: string; Before: string; After: string }

let private notEstablished =
    { Code = WarningCode.PostSelection
      Before = "The search chose "
      After = ", but it is not established, since the data can do without it." }

let private environmentSetAside =
    { Code = WarningCode.SetAside; Before = "The environment "; After = " was set aside." }

let private kindSetAside = { Code = WarningCode.SetAside; Before = "The shifts in "; After = " were set aside." }

let private weighted = { Code = WarningCode.Weighted; Before = "The rows were weighted by "; After = "." }

let private state (fact: Fact) (name: string) : Warning =
    { Code = fact.Code; Message = fact.Before + Text.names [ name ] + fact.After }

/// The record of a result.
let release (found: FitResult) : Fit =
    let facts =
        [ for rival in found.Rivals do
              state notEstablished rival.Without
          for aside in Option.toList found.SetAside do
              yield! aside.Environments |> List.map (state environmentSetAside)
              yield! aside.Conditions |> Option.toList |> List.map (Conditions.name >> state kindSetAside)
          for column in Option.toList found.WeightColumn do
              state weighted column ]

    (FitResult.warn facts found).Fit

/// The result, as far as a record tells it.
let recall (fit: Fit) : FitResult =
    let warnings, found, chosen = Set.ofList fit.Warnings, FitResult.ofFit fit, Model.inputs fit.Model
    let holds fact name = warnings.Contains(state fact name)
    let environments = fit.Environments |> List.map _.Label |> List.filter (holds environmentSetAside)
    let kind = [ Conditions.Means; Conditions.Spreads ] |> List.tryFind (Conditions.name >> holds kindSetAside)

    let weightColumn (warning: Warning) =
        if
            warning.Code = weighted.Code
            && warning.Message.StartsWith(weighted.Before, StringComparison.Ordinal)
        then
            Some warning.Message[weighted.Before.Length .. warning.Message.Length - weighted.After.Length - 1]
        else
            None

    { found with
        Settings.Searches =
            FitResult.warns WarningCode.PostSelection found
            && fit.Options.Lambda.IsNone
            && fit.Options.Preselect.IsNone
        Rivals = [ for name in List.filter (holds notEstablished) chosen -> Rival(name, List.except [ name ] chosen) ]
        SetAside = if environments.IsEmpty && kind.IsNone then None else Some(SetAside(environments, kind, None))
        Used = kind |> Option.map (fun lost -> if lost.IsMeans then Conditions.Spreads else Conditions.Means)
        WeightColumn = List.tryPick weightColumn fit.Warnings }
