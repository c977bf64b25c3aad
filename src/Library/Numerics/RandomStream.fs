namespace CausalDantzig

/// SplitMix64. A stream is named by a seed and a path of integers, so what it gives
/// depends neither on threads nor on which other streams were drawn. It never leaves the function that makes it.
type internal RandomStream(seed: int, path: int64 list) =
    inherit System.Random()

    static let mix (value: uint64) =
        let value = (value ^^^ (value >>> 30)) * 0xBF58476D1CE4E5B9UL
        let value = (value ^^^ (value >>> 27)) * 0x94D049BB133111EBUL
        value ^^^ (value >>> 31)

    [<Literal>]
    static let Increment = 0x9E3779B97F4A7C15UL

    let mutable state =
        (int64 seed :: path) |> List.fold (fun state part -> mix (state + Increment + uint64 part)) 0UL

    /// A hash of a number and a text, which is the same in every run.
    static member Hash(start: uint64, text: string) : uint64 =
        Seq.fold (fun state (letter: char) -> mix (state + Increment + uint64 letter)) (mix (start + Increment)) text

    override _.NextDouble() =
        state <- state + Increment
        float (mix state >>> 11) / 9007199254740992.0

    override this.Sample() = this.NextDouble()
    override this.Next(bound: int) = int (this.NextDouble() * float bound)

    member this.Permutation(count: int) : int[] =
        let order = Array.init count id

        for i in count - 1 .. -1 .. 1 do
            let j = this.Next(i + 1)
            let moved = order[i]
            order[i] <- order[j]
            order[j] <- moved

        order

/// The first step of each stream's path, which keeps the uses of one seed apart.
[<RequireQualifiedAccess>]
module internal Purpose =
    let folds = 1L
    let bootstrap = 2L
    let sample = 3L
    let model = 4L
    let holdOut = 5L
    let chance = 6L
