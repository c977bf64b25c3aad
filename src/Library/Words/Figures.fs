/// Estimates and their ranges within a sentence, with no more digits than the range supports.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Figures

open System.Globalization

let private mostDecimals = 6

/// To the second digit of the range's width. A value that is not zero never shows as zero.
let private rounded (range: Interval) (value: float) =
    let decimals = max 0.0 (1.0 - floor (log10 (range.Upper - range.Lower)))

    if not (decimals <= float mostDecimals && abs value < 1e9) then Text.short value
    elif value <> 0.0 && abs value < 0.5 * 10.0 ** -decimals then Text.digits 1 value
    else (value + 0.0).ToString("F" + Text.count (int decimals), CultureInfo.InvariantCulture)

/// "1826 (4 to 3643)", with a lead such as "95% confidence: " before the range.
let withRange (lead: string) (row: Coefficient) : string =
    match Coefficient.shownSet row with
    | Some [ range ] when not (Coefficient.isUnbounded [ range ]) ->
        $"{rounded range row.Estimate} ({lead}{rounded range range.Lower} to {rounded range range.Upper})"
    | Some _ -> $"{Text.short row.Estimate} (its size is not bounded)"
    | None -> Text.short row.Estimate
