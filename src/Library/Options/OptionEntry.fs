namespace CausalDantzig

/// The function or command that was called, which limits the options that a user can add.
[<RequireQualifiedAccess>]
type internal Command =
    | Fit
    | Compare
    | Analyze

/// What a fit did, as far as that decides which options had an effect.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Usage = { Command: Command; Settings: FitSettings; HasIntervals: bool; HasOwnFolds: bool }

/// All that is known of one option of a fit.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal OptionEntry =
    {
        Name: string
        Flag: string
        Form: string
        Help: string
        /// The commands that offer the flag.
        Commands: Command list
        /// Sets it from a flag's value, or says what was expected.
        Read: string -> FitSettings -> Result<FitSettings, string>
        /// Its value in words, or nothing if it is off.
        Show: FitSettings -> string
        Check: FitSettings -> Result<unit, FitError>
        /// Why it had no effect, if it had none.
        Unused: Usage -> string option
        /// Its value in a result's JSON, if it is there.
        Saved: Usage -> Json.Value option
    }

/// The steps that describe an option.
[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module internal OptionEntry =
    /// An option whose flag is the caller's own.
    let withoutFlag (name: string) (show: FitSettings -> string) : OptionEntry =
        { Name = name
          Flag = "--" + OptionNames.key name
          Form = ""
          Help = ""
          Commands = []
          Read = fun _ settings -> Ok settings
          Show = show
          Check = fun _ -> Ok()
          Unused = fun _ -> None
          Saved = fun _ -> None }

    /// An option that `fit` and `compare` offer.
    let create
        (name: string)
        (kind: ValueKind<'T>)
        (get: FitSettings -> 'T)
        (set: FitSettings -> 'T -> FitSettings)
        (help: string)
        : OptionEntry =
        { withoutFlag name (get >> kind.Show) with
            Form = kind.Form
            Help = help
            Commands = [ Command.Fit; Command.Compare ]
            Read = fun text settings -> kind.Read text |> Result.map (set settings) }

    let onlyIn (command: Command) (entry: OptionEntry) : OptionEntry = { entry with Commands = [ command ] }

    let alsoInAnalyze (entry: OptionEntry) : OptionEntry =
        { entry with Commands = Command.Analyze :: entry.Commands }

    let checkedBy (check: FitSettings -> Result<unit, FitError>) (entry: OptionEntry) : OptionEntry =
        { entry with
            Check = fun settings -> entry.Check settings |> Result.bind (fun () -> check settings) }

    let requires (holds: FitSettings -> bool) (problem: string) (entry: OptionEntry) : OptionEntry =
        entry
        |> checkedBy (fun settings -> requireOption (holds settings) (OptionNames.key entry.Name) problem)

    let usedIf (applies: Usage -> bool) (otherwise: string) (entry: OptionEntry) : OptionEntry =
        { entry with Unused = fun usage -> if applies usage then None else Some otherwise }

    let saved (write: FitSettings -> Json.Value) (entry: OptionEntry) : OptionEntry =
        { entry with Saved = fun usage -> Some(write usage.Settings) }

    /// Its value in words is saved, unless that is the default or had no effect.
    let savedIfChanged (entry: OptionEntry) : OptionEntry =
        let isChanged (usage: Usage) =
            (entry.Unused usage).IsNone && entry.Show usage.Settings <> entry.Show FitSettings.Defaults

        let value (settings: FitSettings) =
            if entry.Form = "" then Json.flag true else Json.text (entry.Show settings)

        { entry with Saved = fun usage -> if isChanged usage then Some(value usage.Settings) else None }

    let savedIfUsed (write: FitSettings -> Json.Value) (entry: OptionEntry) : OptionEntry =
        { entry with
            Saved = fun usage -> if (entry.Unused usage).IsNone then Some(write usage.Settings) else None }
