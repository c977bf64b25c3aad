/// What pdfLaTeX can set beyond ASCII, without any package.
[<RequireQualifiedAccess>]
module internal CausalDantzig.LatexSigns

/// Those that it reads as they are, even in its oldest font encoding.
let private native =
    "\u00A0¡¢£¤¥¦§¨©ª¬\u00AD®¯°±²³´µ¶·¸¹º¼½¾¿ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖ×ØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõö÷øùúûüýÿ"
    + "ĀāĂăĆćĈĉĊċČčĎďĒēĔĕĖėĚěĜĝĞğĠġĢģĤĥĨĩĪīĬĭİıĴĵĶķĹĺĻļĽľŁłŃńŅņŇňŌōŎŏŐőŒœŔŕŖŗŘřŚśŜŝŞşŠšŢţŤťŨũŪūŬŭŮůŰűŴŵŶŷŸŹźŻżŽžȘșȚț"
    + "‐‑‒–—―‘’“”†‡•…‰€₩₦₫₱℃№™\u2126←↑→↓"

/// Each letter with the command at its place in a list.
let private named (letters: string) (commands: string) =
    Seq.zip letters (commands.Split ' ' |> Array.map ((+) "\\"))

let private formulas =
    lazy
        dict
            [ yield!
                  named
                      "αβγδεζηθικλμνξοπρςστυφχψω"
                      "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega"
              yield!
                  named
                      "ΓΔΘΛΞΠΣΥΦΨΩϑϕϵ∆"
                      "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega vartheta phi epsilon Delta"
              yield! Seq.zip "ΑΒΕΖΗΙΚΜΝΟΡΤΧ" (Seq.map (fun letter -> "\\mathrm{" + string letter + "}") "ABEZHIKMNOPTX")
              yield!
                  named
                      "≥≤≠≈≡∼≪≫∝∞∂∇∑∏√∫∈∩∪∓⋅∙∗∘↔⇒ℓ"
                      "geq leq neq approx equiv sim ll gg propto infty partial nabla sum prod surd int in cap cup mp cdot cdot ast circ leftrightarrow Rightarrow ell"
              yield! Seq.zip "−′″" [ "-"; "{}'"; "{}''" ]
              yield!
                  Seq.zip
                      "₀₁₂₃₄₅₆₇₈₉₊₋ₐₑᵢⱼₖₙₜₓ"
                      (Seq.map (fun sign -> "{}_{" + string sign + "}") "0123456789+-aeijkntx")
              yield! Seq.zip "⁰⁴⁵⁶⁷⁸⁹⁺⁻ⁱⁿ" (Seq.map (fun sign -> "{}^{" + string sign + "}") "0456789+-in") ]

/// Greek letters with an accent, and the same without it.
let private accents = [ "acute", "άέήίόύώΆΈΉΊΌΎΏ", "αεηιουωΑΕΗΙΟΥΩ"; "ddot", "ϊϋΪΫΐΰ", "ιυΙΥιυ" ]

let private formula (letter: char) =
    match formulas.Value.TryGetValue letter with
    | true, command -> Some command
    | _ ->
        accents
        |> List.tryFind (fun (_, accented, _) -> accented.Contains letter)
        |> Option.map (fun (accent, accented, plain) ->
            "\\" + accent + "{" + formulas.Value[plain[accented.IndexOf letter]] + "}")

/// The LaTeX for a character beyond ASCII, if there is any.
let tryFind (letter: char) : string option =
    if native.Contains letter then Some(string letter)
    elif System.Char.IsWhiteSpace letter then Some " "
    else formula letter |> Option.map (fun command -> "\\ensuremath{" + command + "}")
