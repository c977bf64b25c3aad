namespace CausalDantzig

type internal ResultBuilder() =
    member inline _.Bind(value: Result<'T, FitError>, [<InlineIfLambda>] next: 'T -> Result<'U, FitError>) =
        match value with
        | Ok value -> next value
        | Error error -> Error error

    member inline _.Return(value: 'T) : Result<'T, FitError> = Ok value
    member inline _.ReturnFrom(value: Result<'T, FitError>) = value

[<AutoOpen>]
module internal Prelude =
    let result = ResultBuilder()

    let inline require (condition: bool) ([<InlineIfLambda>] error: unit -> FitError) : Result<unit, FitError> =
        if condition then Ok() else Error(error ())

    let inline requireOption (condition: bool) (option: string) (problem: string) : Result<unit, FitError> =
        if condition then Ok() else Error(FitError.InvalidOption(option, problem))

    let requireLength (what: string) (expected: int) (found: int) : Result<unit, FitError> =
        require (expected = found) (fun () -> FitError.LengthMismatch(what, expected, found))

    let failureOf (outcome: Result<'T, 'Error>) : 'Error option =
        match outcome with
        | Ok _ -> None
        | Error error -> Some error

    /// Fails with the error, if there is one.
    let refuse (error: FitError option) : Result<unit, FitError> =
        match error with
        | Some error -> Error error
        | None -> Ok()

    /// All the values, or the first error.
    let sequence (results: Result<'T, FitError>[]) : Result<'T[], FitError> =
        match Array.tryPick failureOf results with
        | Some error -> Error error
        | None -> Ok(results |> Array.choose Result.toOption)

    /// The indices below the count that pass a test.
    let where (count: int) (passes: int -> bool) : int[] =
        let found = ResizeArray()

        for index in 0 .. count - 1 do
            if passes index then
                found.Add index

        found.ToArray()

    /// The start, and every state that the step leads to until it gives none.
    let states (step: 'T -> 'T option) (start: 'T) : 'T list =
        start :: List.unfold (step >> Option.map (fun next -> next, next)) start

    let inline square (value: float) : float = value * value

    /// Computes on the first call and remembers, unless that call is cancelled.
    let once (compute: Execution -> 'T) : Execution -> 'T =
        let cell = ref None

        fun execution ->
            lock cell (fun () ->
                if cell.Value.IsNone then
                    cell.Value <- Some(compute execution)

                cell.Value.Value)
