namespace CausalDantzig

open System
open System.Collections.Generic

/// What a label says of its environment.
type internal Knockout =
    {
        /// The columns that it acts on, among the predictors and the target.
        Genes: int[]
        /// Whether it also acts on something that the study lacks.
        HitsOthers: bool
        IsControl: bool
        /// Whether the match rests on a pattern, and not on equality or a map.
        IsLoose: bool
    }

/// Matches labels to columns as labs write them. See docs/screens.md, "Labels".
[<RequireQualifiedAccess>]
module internal KnockoutLabels =
    let private controlWords =
        [| "CTRL"
           "CONTROL"
           "NT"
           "NTC"
           "NON-TARGETING"
           "NON_TARGETING"
           "NONTARGETING"
           "WT"
           "WILDTYPE"
           "WILD-TYPE"
           "SCRAMBLE" |]

    let private nothing = { Genes = [||]; HitsOthers = false; IsControl = false; IsLoose = false }

    /// As R's `make.names` would have it.
    let private mangle (name: string) =
        let plain =
            name.Trim()
            |> String.map (fun letter -> if Char.IsLetterOrDigit letter || letter = '_' then letter else '.')

        if plain.Length > 0 && Char.IsDigit plain[0] then "X" + plain else plain

    /// The word, and the word without a guide's number, its prefix, or both.
    let private stems (word: string) =
        let digitless = word.TrimEnd("0123456789".ToCharArray())

        let unnumbered =
            [| "_sg"; "-sg"; "_g"; "-g"; "_"; "-"; "." |]
            |> Array.tryFind (fun mark ->
                digitless.Length < word.Length && digitless.EndsWith(mark, StringComparison.OrdinalIgnoreCase))
            |> Option.map (fun mark -> digitless.Substring(0, digitless.Length - mark.Length))

        [| for stem in word :: Option.toList unnumbered do
               stem

               if stem.StartsWith("sg", StringComparison.Ordinal) then
                   stem.Substring(2).TrimStart('_', '-') |]

    let private isControlWord (word: string) =
        stems word |> Array.exists (fun stem -> Array.contains (Names.key stem) controlWords)

    /// A hit is a column's position, or −1 for a gene that the table lacks.
    let private ofHits (used: int) (hits: int[]) =
        let isUsed hit = hit >= 0 && hit < used

        { nothing with
            Genes = hits |> Array.filter isUsed |> Array.distinct
            HitsOthers = not (Array.forall isUsed hits)
            IsControl = hits.Length = 0 }

    let private byMap (used: int) (locate: string -> int) (study: Study) =
        let genes = study.Matching.KnockoutMap |> List.groupBy fst |> Array.ofList
        let find = Names.index (Array.map fst genes)

        study.Labels
        |> Array.map (fun label ->
            if find label >= 0 then
                ofHits
                    used
                    [| for _, gene in snd genes[find label] do
                           if gene.Trim() <> "" then
                               locate gene |]
            elif locate label >= 0 then
                ofHits used [| locate label |]
            else
                nothing)

    let private byPattern (used: int) (columns: string[]) (locate: string -> int) (study: Study) =
        let mangled = lazy (Names.index (Array.map mangle columns))

        let find (word: string) =
            stems word
            |> Array.tryPick (fun stem ->
                [| locate stem; mangled.Value(mangle stem) |] |> Array.tryFind (fun column -> column >= 0))

        let hitsOf (label: string) =
            if locate label >= 0 then
                [| locate label |]
            else
                label.Split('+', StringSplitOptions.TrimEntries)
                |> Array.choose (fun word ->
                    match find word with
                    | None when isControlWord word -> None
                    | found -> Some(defaultArg found -1))

        let hits = if study.Matching.IsExact then [||] else Array.map hitsOf study.Labels
        // dose_1 and dose_2 are two doses, and not two guides against the column dose.
        let areKnockouts = HashSet(Array.concat hits |> Array.filter (fun hit -> hit >= 0)).Count >= 2

        study.Labels
        |> Array.mapi (fun e label ->
            if locate label >= 0 then ofHits used [| locate label |]
            elif areKnockouts then { ofHits used hits[e] with IsLoose = true }
            else nothing)

    /// Each environment's knockout.
    let resolve (study: Study) : Knockout[] =
        let variables = Array.append study.Predictors [| study.Target |]
        let columns = Array.append variables (Array.except variables study.Matching.OtherColumns)

        if study.Matching.KnockoutMap.IsEmpty then
            byPattern variables.Length columns (Names.index columns) study
        else
            byMap variables.Length (Names.index columns) study

    /// The environments that act on the target itself.
    let ofTarget (study: Study) : int[] =
        let knockouts = resolve study
        where knockouts.Length (fun e -> Array.contains study.Predictors.Length knockouts[e].Genes)
