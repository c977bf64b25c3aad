namespace CausalDantzig

/// The same effects from other assumptions: least squares, the shifts in means alone, those in spreads alone, or both.
[<Sealed>]
type CrossCheck
    internal (name: string, coefficients: Coefficient list, test: InvarianceTest option, strength: float option) =
    /// ols, means, spreads or both.
    member _.Name: string = name

    /// A row for each predictor that the fit kept.
    member _.Coefficients: Coefficient list = coefficients

    /// The test of the model on these conditions, if they are more than the effects need.
    member _.InvarianceTest: InvarianceTest option = test

    /// How strongly this kind of shift moves the predictors, like a first-stage F. Below about 10 it is weak.
    member _.Strength: float option = strength

    override _.ToString() =
        $"""{name}: {Text.names [ for row in coefficients -> $"{row.Name} {Text.short row.Estimate}" ]}"""

/// See docs/results.md, "Cross-checks".
[<RequireQualifiedAccess>]
module internal CrossChecks =
    /// Each fit that identifies the effects. That on both kinds is among them if the means gave the answer.
    let ofFits (problem: Problem) (answer: Conditions) (fits: KindFits) : CrossCheck list =
        let check (name: string, fit: Result<Solved, FitError>) =
            [ for { Solved.Beta = beta; Inference = inference } in Result.toList fit do
                  let rows =
                      Coefficient.ofInference (Problem.options problem).Level problem.Sample.Predictors beta inference

                  CrossCheck(name, List.ofArray rows, inference.Test, inference.Strength) ]

        [ "ols", fits.LeastSquares
          Conditions.name Conditions.Means, fits.Means
          Conditions.name Conditions.Spreads, fits.Spreads
          if answer.IsMeans && KindFits.haveBothKinds fits then
              Conditions.name Conditions.Both, fits.Both ]
        |> List.collect check

    let find (kind: Conditions) (checks: CrossCheck list) : CrossCheck option =
        checks |> List.tryFind (fun check -> check.Name = Conditions.name kind)

    /// Whether a check bounds every effect, and its own test does not reject it.
    let isUsable (check: CrossCheck) : bool =
        check.InvarianceTest |> Option.forall (fun test -> test.PValue >= Warnings.rejectionLevel)
        && check.Coefficients
           |> List.forall (Coefficient.shownSet >> Option.exists (Coefficient.isUnbounded >> not))

    /// The predictors for which the means alone give a set over twice as wide, and an estimate outside the fit's set.
    let pulledBySpreads (rows: Coefficient[]) (checks: CrossCheck list) : string[] =
        [| for means in Option.toList (find Conditions.Means checks) do
               for own, other in Seq.zip rows means.Coefficients do
                   match own.ConfidenceSet, other.ConfidenceSet with
                   | Some [ shown ], Some [ wider ] when not (Coefficient.isUnbounded [ wider ]) ->
                       if
                           wider.Upper - wider.Lower > 2.0 * (shown.Upper - shown.Lower)
                           && (other.Estimate < shown.Lower || other.Estimate > shown.Upper)
                       then
                           own.Name
                   | _ -> () |]
