namespace CausalDantzig

open System

/// What a label says of its environment.
type internal Knockout =
    {
        /// The columns that it acts on, among the predictors and the target.
        Genes: int[]
        /// Whether it also acts on something that the study lacks.
        HitsOthers: bool
        /// What it acts on, whether or not that was measured. Guides against one gene share it.
        Subject: string list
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

    let private nothing = { Genes = [||]; HitsOthers = false; Subject = []; IsControl = false; IsLoose = false }

    /// As R's `make.names` would have it.
    let private mangle (name: string) =
        let plain =
            name.Trim()
            |> String.map (fun letter -> if Char.IsLetterOrDigit letter || letter = '_' then letter else '.')

        if plain.Length > 0 && Char.IsDigit plain[0] then "X" + plain else plain

    let private guideMarks =
        [| for word in [ "sgRNA"; "gRNA"; "guide"; "sg"; "g"; "" ] do
               for gap in [ "_"; "-"; "." ] -> gap + word
           for word in [ "sgRNA"; "gRNA"; "guide"; "sg"; "g" ] -> " " + word |]

    let private digits = "0123456789".ToCharArray()

    /// The word without a guide's number that follows it with no gap, as in STAT1g1.
    let private withoutJoinedGuide (word: string) =
        let digitless = word.TrimEnd digits

        [| "sgRNA"; "gRNA"; "sg"; "g" |]
        |> Array.tryFind (fun mark ->
            digitless.Length < word.Length
            && digitless.Length > mark.Length
            && digitless.EndsWith(mark, StringComparison.Ordinal))
        |> Option.map (fun mark -> digitless.Substring(0, digitless.Length - mark.Length))

    /// The word, and the word without a guide's number, its prefix, or both. Eif4g1 is a gene of its own, so a guide's number
    /// needs a gap unless the name is in capitals.
    let private stems (word: string) =
        let digitless = word.TrimEnd digits

        let unnumbered =
            guideMarks
            |> Array.tryFind (fun mark ->
                digitless.Length < word.Length && digitless.EndsWith(mark, StringComparison.OrdinalIgnoreCase))
            |> Option.map (fun mark -> digitless.Substring(0, digitless.Length - mark.Length))
            |> Option.orElse (withoutJoinedGuide word |> Option.filter (String.exists Char.IsLower >> not))

        [| for stem in word :: Option.toList unnumbered do
               stem

               if stem.StartsWith("sg", StringComparison.Ordinal) then
                   stem.Substring(2).TrimStart('_', '-') |]

    let isControlWord (word: string) : bool =
        stems word |> Array.exists (fun stem -> Array.contains (Names.key stem) controlWords)

    /// A hit is a name with its column's position, or with −1 for a gene that the table lacks.
    let private ofHits (used: int) (hits: (string * int)[]) =
        let isUsed hit = hit >= 0 && hit < used

        { nothing with
            Genes = hits |> Array.map snd |> Array.filter isUsed |> Array.distinct
            HitsOthers = not (Array.forall (snd >> isUsed) hits)
            Subject = hits |> Seq.map fst |> Seq.distinct |> Seq.sort |> List.ofSeq
            IsControl = hits.Length = 0 }

    /// The column that a word names. A word for a control, such as ctrl, names one only if it is spelled exactly so.
    let private finder (isExact: bool) (columns: string[]) : string -> (string * int) option =
        let locate = Names.index columns

        fun word ->
            Some(locate word)
            |> Option.filter (fun column ->
                column >= 0 && (columns[column] = word || not (isExact || isControlWord word)))
            |> Option.map (fun column -> columns[column], column)

    let private byMap (used: int) (find: string -> (string * int) option) (study: Study) =
        let genes = study.Matching.KnockoutMap |> List.groupBy fst |> Array.ofList
        let place = Names.index (Array.map fst genes)

        let hitOf (_, gene: string) =
            find gene
            |> Option.orElse (if gene.Trim() = "" || isControlWord gene then None else Some(gene.Trim(), -1))

        study.Labels
        |> Array.map (fun label ->
            match find label with
            | _ when place label >= 0 -> ofHits used (snd genes[place label] |> List.choose hitOf |> Array.ofList)
            | Some hit -> ofHits used [| hit |]
            | None -> nothing)

    let private byPattern (used: int) (columns: string[]) (find: string -> (string * int) option) (study: Study) =
        let mangled = lazy (Names.index (Array.map mangle columns))

        // R puts an X before a number, but environment 1 is no knockout of X1.
        let findMangled (stem: string) =
            Some stem
            |> Option.filter (fun _ -> String.exists Char.IsLetter stem && not (isControlWord stem))
            |> Option.map (mangle >> mangled.Value)
            |> Option.filter (fun column -> column >= 0)
            |> Option.map (fun column -> columns[column], column)

        /// One gene, or nothing for a control, if the word is either.
        let tryGuide (word: string) =
            match
                Array.append (stems word) (Option.toArray (withoutJoinedGuide word))
                |> Array.tryPick (fun stem -> find stem |> Option.orElseWith (fun () -> findMangled stem))
            with
            | Some hit -> Some [| hit |]
            | None -> if isControlWord word then Some [||] else None

        // Names hold underscores too, so one joins two guides only if both sides are known.
        let tryPair (word: string) =
            where word.Length (fun at -> word[at] = '_')
            |> Array.tryPick (fun at -> Option.map2 Array.append (tryGuide word[.. at - 1]) (tryGuide word[at + 1 ..]))

        let hitsOf (label: string) =
            label.Split([| '+'; '|'; ';' |], StringSplitOptions.TrimEntries ||| StringSplitOptions.RemoveEmptyEntries)
            |> Array.collect (fun word ->
                tryGuide word
                |> Option.orElseWith (fun () -> tryPair word)
                |> Option.defaultWith (fun () -> [| Array.last (stems word), -1 |]))

        let named =
            study.Labels
            |> Seq.collect (fun label ->
                find label |> Option.map Array.singleton |> Option.defaultWith (fun () -> hitsOf label))
            |> Seq.map snd
            |> Seq.filter (fun column -> column >= 0)

        // dose_1 and dose_2 are two doses, and not two guides against the column dose.
        let areKnockouts = not study.Matching.IsExact && (named |> Seq.distinct |> Seq.tryItem 1).IsSome

        study.Labels
        |> Array.map (fun label ->
            match find label with
            | Some hit -> ofHits used [| hit |]
            | None -> if areKnockouts then { ofHits used (hitsOf label) with IsLoose = true } else nothing)

    /// Each environment's knockout.
    let resolve (study: Study) : Knockout[] =
        let variables = Array.append study.Predictors [| study.Target |]
        let columns = Array.append variables (Array.except variables study.Matching.OtherColumns)

        let find = finder study.Matching.IsExact columns

        if study.Matching.KnockoutMap.IsEmpty then
            byPattern variables.Length columns find study
        else
            byMap variables.Length find study

    /// The environments that act on the target itself.
    let ofTarget (study: Study) : int[] =
        let knockouts = resolve study
        where knockouts.Length (fun e -> Array.contains study.Predictors.Length knockouts[e].Genes)

    /// For each environment, whether its label says that it spares the target: it names predictors and nothing else, or it is
    /// a control's. Where no label names a predictor, none says anything.
    let spareTarget (study: Study) : bool[] =
        let knockouts = resolve study

        let namesPredictors (knockout: Knockout) =
            knockout.Genes.Length > 0
            && not knockout.HitsOthers
            && Array.max knockout.Genes < study.Predictors.Length

        let isControl e =
            knockouts[e].IsControl || isControlWord study.Labels[e] || study.Baseline = Some e

        let areKnockouts = Array.exists namesPredictors knockouts
        Array.init knockouts.Length (fun e -> areKnockouts && (namesPredictors knockouts[e] || isControl e))
