module Tests.EntriesTests

open System
open CausalDantzig.Kernels
open Expecto

/// Every place in every length up to several vectors, so that both the vectors and the tails are reached.
let private places =
    [ for length in 1..70 do
          for at in 0 .. length - 1 -> length, at ]

[<Tests>]
let entries =
    testList
        "sweeps over entries"
        [ test "widening and multiplying reach every entry, and no other" {
              for length in 0..70 do
                  let found = Array.create (length + 20) 7.0
                  Entries.Widen(ReadOnlySpan(Array.init length (fun k -> float32 k + 0.5f)), Span found)
                  Entries.Multiply(Span(found, 0, length), 2.0)
                  let expected = Array.init found.Length (fun k -> if k < length then float (2 * k + 1) else 7.0)
                  Expect.equal found expected $"{length} entries"
          }

          test "one value that is not finite is found anywhere" {
              for length, at in places do
                  for value, isFinite in [ nan, false; infinity, false; -infinity, false; Double.MinValue, true ] do
                      let values = Array.init length (fun k -> if k = at then value else float (k - 3))
                      Expect.equal (Entries.AreFinite(ReadOnlySpan values)) isFinite $"{value} at {at} of {length}"
          }

          test "p-values are sorted as the general sort does, however they crowd" {
              let random = Random 3

              let parts =
                  [| Array.init 200_000 (fun _ -> random.NextDouble())
                     Array.init 3000 (fun _ -> 0.25 + 1e-4 * random.NextDouble() ** 8.0)
                     Array.init 3000 (fun _ -> 10.0 ** (-330.0 * random.NextDouble()))
                     [||]
                     Array.init 2000 (fun k -> float (k % 2)) |]

              for threads in [ 1; 3 ] do
                  Expect.isTrue (RadixSort.Ascending(parts, threads) = Array.sort (Array.concat parts)) "the order"

              Expect.isEmpty (RadixSort.Ascending([||], 1)) "none"
          }

          test "one repeated index is found anywhere" {
              for length, at in places do
                  let indices = Array.init length (fun k -> if k = at then k - 1 else k)
                  Expect.equal (Entries.Rise(ReadOnlySpan indices)) (at = 0) $"{at} of {length}"
          } ]
