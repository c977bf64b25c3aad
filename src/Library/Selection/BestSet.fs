/// Seeks the subset of least score among at most 31 things. A set is the bits of an integer.
[<RequireQualifiedAccess>]
module internal CausalDantzig.BestSet

open System.Collections.Generic
open System.Threading
open CausalDantzig.Kernels

let private mostAdded = 15

/// Smaller sets are scored in less time than it takes to wake a thread.
let private leastShared = 10

let members (set: int) : int[] =
    where 31 (fun k -> set &&& (1 <<< k) <> 0)

let ofMembers (positions: int[]) : int =
    positions |> Array.sumBy (fun k -> 1 <<< k)

let without (position: int) (set: int) : int = set &&& ~~~(1 <<< position)

/// The same score, computed once for each set, for any thread.
let remembering (score: int -> float) : int -> float =
    let known = Dictionary<int, float>()

    fun set ->
        match lock known (fun () -> known.TryGetValue set) with
        | true, found -> found
        | _ ->
            let found = score set
            lock known (fun () -> known[set] <- found)
            found

/// Walks down from all that is allowed and up from nothing, and improves the best of each walk by adding, dropping and
/// swapping. No set scores less than its price, which grows with the set.
let find (price: int -> float) (score: int -> float) (allowed: int) : int =
    let drops set =
        members set |> Array.map (fun k -> without k set)

    let adds set =
        members (allowed &&& ~~~set) |> Array.map (fun k -> set ||| (1 <<< k))

    let best (sets: int[]) =
        if sets.Length = 0 then
            None
        else
            if (members sets[0]).Length >= leastShared then
                Workers.For(sets.Length, Workers.Allowance, CancellationToken.None, fun k -> ignore (score sets[k]))

            Some(Array.minBy score sets)

    let cheaperThan (bar: float) (sets: int[]) =
        sets |> Array.filter (fun set -> price set < bar)

    let growing (set, least) =
        if (members set).Length < mostAdded && (cheaperThan least (adds set)).Length > 0 then
            best (adds set) |> Option.map (fun next -> next, min least (score next))
        else
            None

    let improve set =
        [ (fun () -> Array.append (drops set) (adds set)); fun () -> Array.collect adds (drops set) ]
        |> List.tryPick (fun near ->
            best (cheaperThan (score set) (near ())) |> Option.filter (fun other -> score other < score set))

    [ states (drops >> best) allowed; states growing (0, score 0) |> List.map fst ]
    |> List.map (List.minBy score >> states improve >> List.last)
    |> List.minBy score
