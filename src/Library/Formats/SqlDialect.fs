namespace CausalDantzig

/// An engine whose queries have been tested.
[<RequireQualifiedAccess>]
type SqlDialect =
    | Postgres
    | DuckDb
    | Spark

/// All in which the engines differ.
[<NoEquality; NoComparison>]
type internal SqlWords =
    {
        Engine: string
        /// Of a query's result.
        MostColumns: int
        /// In bytes.
        LongestName: int
        Quote: string -> string
        TextType: string
        NumberType: string
        /// A numeric or Boolean column as a double.
        Number: string -> string
        /// It must fail outside its domain.
        Logarithm: string -> string
        InverseSinh: string -> string
        /// Hexadecimal digits as something that can be cast to an integer.
        OfHex: string -> string
    }

[<RequireQualifiedAccess>]
module internal SqlWords =
    let private between (mark: string) (name: string) =
        mark + name.Replace(mark, mark + mark) + mark

    let private duckDb =
        { Engine = "DuckDB"
          MostColumns = 20_000
          LongestName = System.Int32.MaxValue
          Quote = between "\""
          TextType = "VARCHAR"
          NumberType = "DOUBLE PRECISION"
          Number = fun column -> $"CAST({column} AS DOUBLE PRECISION)"
          Logarithm = fun term -> $"LN({term})"
          InverseSinh = fun term -> $"ASINH({term})"
          OfHex = fun digits -> $"'0x' || {digits}" }

    let ofDialect (dialect: SqlDialect) : SqlWords =
        match dialect with
        | SqlDialect.DuckDb -> duckDb
        | SqlDialect.Postgres ->
            { duckDb with
                Engine = "PostgreSQL"
                MostColumns = 1600
                LongestName = 63
                // Only text can be cast from both a Boolean and a number.
                Number =
                    fun column ->
                        $"CAST(CASE CAST({column} AS TEXT) WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE CAST({column} AS TEXT) END AS DOUBLE PRECISION)"
                OfHex = fun digits -> $"CAST('x' || {digits} AS BIT(32))" }
        | SqlDialect.Spark ->
            { duckDb with
                Engine = "Spark"
                MostColumns = 600
                Quote = between "`"
                TextType = "STRING"
                NumberType = "DOUBLE"
                Number = fun column -> $"CAST({column} AS DOUBLE)"
                Logarithm =
                    fun term -> $"COALESCE(LN({term}), RAISE_ERROR('A value is outside the domain of the logarithm'))"
                // Spark's own adds a value to its root, which cancels if the value is large and negative.
                InverseSinh = fun term -> $"SIGN({term}) * ASINH(ABS({term}))"
                OfHex = fun digits -> $"CONV({digits}, 16, 10)" }
