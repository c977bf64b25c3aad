namespace CausalDantzig

/// How a table for a paper is set. Start from `TableLayout.defaults`, and change it with the `with` functions.
type TableLayout =
    internal
        { HasStars: bool
          Digits: int option
          Labels: (string * string) list
          ColumnLabels: string list }

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module TableLayout =
    /// No stars, four significant digits, and the names as they are.
    let defaults: TableLayout = { HasStars = false; Digits = None; Labels = []; ColumnLabels = [] }

    /// Stars for p-values below 0.1, 0.05 and 0.01, unless the verdict allows no claim.
    let withStars (layout: TableLayout) : TableLayout = { layout with HasStars = true }

    /// So many digits after the decimal point, in estimates, standard errors and sets.
    let withDigits (digits: int) (layout: TableLayout) : TableLayout = { layout with Digits = Some digits }

    /// For some variables, the label to show in the place of the name.
    let withLabels (labels: (string * string) list) (layout: TableLayout) : TableLayout =
        { layout with Labels = labels }

    /// A heading for each column.
    let withColumnLabels (headings: string list) (layout: TableLayout) : TableLayout =
        { layout with ColumnLabels = headings }
