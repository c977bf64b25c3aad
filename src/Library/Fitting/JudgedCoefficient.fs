namespace CausalDantzig

/// One predictor's row of a result, with what the verdict lets one claim of it.
[<Sealed; StructuredFormatDisplay("{Display}")>]
type JudgedCoefficient internal (row: Coefficient, isSignificant: bool, established: bool option) =
    /// The predictor.
    member _.Name: string = row.Name

    /// Its direct effect on the target, in the data's units. It is zero if the predictor was not chosen.
    member _.Estimate: float = row.Estimate

    /// The estimate's standard error, if the method gives one and the predictor was chosen.
    member _.StdError: float option = row.StdError

    /// The confidence interval that tables and the verdict show, if the method gives one and the predictor was chosen.
    /// Either end may be infinite.
    member _.ShownInterval: Interval option = Coefficient.shownInterval row

    /// The two-sided p-value for an effect of zero.
    member _.PValue: float option = row.PValue

    /// Whether its confidence set leaves out zero, under a verdict that allows claims.
    member _.IsSignificant: bool = isSignificant

    /// Whether a search chose it and the data cannot do without it, under a verdict that allows claims.
    member _.Established: bool = established = Some true

    /// Its behaviour over bootstrap samples, if any were drawn.
    member _.Stability: Stability option = row.Stability

    /// The plain record, which the functions of `Coefficient` take.
    member _.Row: Coefficient = row

    /// None unless a search chose it.
    member internal _.EstablishedIfChosen: bool option = established

    member internal this.Display: string = this.ToString()
    override _.ToString() = $"{row.Name} {Text.short row.Estimate}"

    static member internal All(found: FitResult) : JudgedCoefficient list =
        let allowsClaims = Judgement.allowsClaims (Judgement.code found)

        [ for row in found.Fit.Coefficients do
              JudgedCoefficient(row, allowsClaims && Coefficient.isSignificant row, Judgement.isEstablished found row) ]
