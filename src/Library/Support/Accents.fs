/// An accented letter can be one character or a letter and a mark, and both must give the same name.
/// String.Normalize needs ICU, which the tool and many containers run without.
[<RequireQualifiedAccess>]
module internal CausalDantzig.Accents

open System
open System.Text

/// Unicode's compositions in the Latin, modern Greek, Cyrillic and kana scripts: each letter, then that letter with the
/// mark.
let private pairs (mark: char) =
    match mark with
    | '\u0300' -> "AÀEÈIÌOÒUÙaàeèiìoòuùÜǛüǜNǸnǹЕЀИЍеѐиѝĒḔēḕŌṐōṑWẀwẁÂẦâầĂẰăằÊỀêềÔỒôồƠỜơờƯỪưừYỲyỳ"
    | '\u0301' ->
        "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzźÜǗüǘGǴgǵÅǺåǻÆǼæǽØǾøǿ¨΅ΑΆΕΈΗΉΙΊΟΌΥΎΩΏϊΐαάεέηήιίϋΰ"
        + "οόυύωώϒϓГЃКЌгѓкќÇḈçḉĒḖēḗÏḮïḯKḰkḱMḾmḿÕṌõṍŌṒōṓPṔpṕŨṸũṹWẂwẃÂẤâấĂẮăắÊẾêếÔỐôốƠỚơớƯỨưứ"
    | '\u0302' -> "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷZẐzẑẠẬạậẸỆẹệỌỘọộ"
    | '\u0303' -> "AÃNÑOÕaãnñoõIĨiĩUŨuũVṼvṽÂẪâẫĂẴăẵEẼeẽÊỄêễÔỖôỗƠỠơỡƯỮưữYỸyỹ"
    | '\u0304' -> "AĀaāEĒeēIĪiīOŌoōUŪuūÜǕüǖÄǞäǟȦǠȧǡÆǢæǣǪǬǫǭÖȪöȫÕȬõȭȮȰȯȱYȲyȳИӢиӣУӮуӯGḠgḡḶḸḷḹṚṜṛṝ"
    | '\u0306' -> "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭУЎИЙийуўЖӁжӂАӐаӑЕӖеӗȨḜȩḝẠẶạặ"
    | '\u0307' -> "CĊcċEĖeėGĠgġIİZŻzżAȦaȧOȮoȯBḂbḃDḊdḋFḞfḟHḢhḣMṀmṁNṄnṅPṖpṗRṘrṙSṠsṡŚṤśṥŠṦšṧṢṨṣṩTṪtṫWẆwẇXẊxẋYẎyẏſẛ"
    | '\u0308' ->
        "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸΙΪΥΫιϊυϋϒϔЕЁІЇеёіїАӒаӓӘӚәӛЖӜжӝЗӞзӟИӤиӥОӦоӧӨӪөӫЭӬэӭУӰуӱЧӴчӵЫӸыӹHḦhḧÕṎõṏŪṺ"
        + "ūṻWẄwẅXẌxẍtẗ"
    | '\u0309' -> "AẢaảÂẨâẩĂẲăẳEẺeẻÊỂêểIỈiỉOỎoỏÔỔôổƠỞơởUỦuủƯỬưửYỶyỷ"
    | '\u030A' -> "AÅaåUŮuůwẘyẙ"
    | '\u030B' -> "OŐoőUŰuűУӲуӳ"
    | '\u030C' -> "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzžAǍaǎIǏiǐOǑoǒUǓuǔÜǙüǚGǦgǧKǨkǩƷǮʒǯjǰHȞhȟ"
    | '\u030F' -> "AȀaȁEȄeȅIȈiȉOȌoȍRȐrȑUȔuȕѴѶѵѷ"
    | '\u0311' -> "AȂaȃEȆeȇIȊiȋOȎoȏRȒrȓUȖuȗ"
    | '\u031B' -> "OƠoơUƯuư"
    | '\u0323' -> "BḄbḅDḌdḍHḤhḥKḲkḳLḶlḷMṂmṃNṆnṇRṚrṛSṢsṣTṬtṭVṾvṿWẈwẉZẒzẓAẠaạEẸeẹIỊiịOỌoọƠỢơợUỤuụƯỰưựYỴyỵ"
    | '\u0324' -> "UṲuṳ"
    | '\u0325' -> "AḀaḁ"
    | '\u0326' -> "SȘsșTȚtț"
    | '\u0327' -> "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţEȨeȩDḐdḑHḨhḩ"
    | '\u0328' -> "AĄaąEĘeęIĮiįUŲuųOǪoǫ"
    | '\u032D' -> "DḒdḓEḘeḙLḼlḽNṊnṋTṰtṱUṶuṷ"
    | '\u032E' -> "HḪhḫ"
    | '\u0330' -> "EḚeḛIḬiḭUṴuṵ"
    | '\u0331' -> "BḆbḇDḎdḏKḴkḵLḺlḻNṈnṉRṞrṟTṮtṯZẔzẕhẖ"
    | '\u3099' ->
        "かがきぎくぐけげこごさざしじすずせぜそぞただちぢつづてでとどはばひびふぶへべほぼうゔゝゞカガキギ"
        + "クグケゲコゴサザシジスズセゼソゾタダチヂツヅテデトドハバヒビフブヘベホボウヴワヷヰヸヱヹヲヺヽヾ"
    | '\u309A' -> "はぱひぴふぷへぺほぽハパヒピフプヘペホポ"
    | _ -> ""

let private append (composed: StringBuilder) (letter: char) =
    let last = composed.Length - 1

    match pairs letter |> Seq.chunkBySize 2 |> Seq.tryFind (fun pair -> last >= 0 && pair[0] = composed[last]) with
    | Some pair -> composed.Remove(last, 1).Append pair[1]
    | None -> composed.Append letter

let compose (text: string) : string =
    if Ascii.IsValid(text.AsSpan()) then text else string (Seq.fold append (StringBuilder()) text)
