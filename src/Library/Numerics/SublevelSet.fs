/// Finds where a function of one variable is not positive, on the whole line.
[<RequireQualifiedAccess>]
module internal CausalDantzig.SublevelSet

open System
open MathNet.Numerics.RootFinding

/// The values at which `excess` is not positive. It is scanned on a scale that reaches both infinities,
/// once at the estimate's precision and once at the data's; dips between the points are searched as well.
let find
    (points: int)
    (accuracy: float)
    (excess: float -> float)
    (centre: float)
    (fine: float)
    (coarse: float)
    : Interval list =
    let valueAt angle = centre + fine * tan angle
    let atAngle angle = excess (valueAt angle)
    let evenly = [| for k in 0..points -> Math.PI * (float k / float points - 0.5) |]

    let angles =
        Array.append evenly (evenly |> Array.map (fun angle -> atan (coarse / fine * tan angle)))
        |> Array.distinct
        |> Array.sort

    let scanned = angles |> Array.map (fun angle -> angle, atAngle angle)

    let extremum sign (bracket: float * float) =
        let narrow (low, high) _ =
            let left, right = high - 0.618 * (high - low), low + 0.618 * (high - low)
            if sign * atAngle left < sign * atAngle right then low, right else left, high

        let low, high = List.fold narrow bracket [ 1..15 ]
        (low + high) / 2.0, atAngle ((low + high) / 2.0)

    let hidden =
        [| for k in 1 .. scanned.Length - 2 do
               let before, value, after = snd scanned[k - 1], snd scanned[k], snd scanned[k + 1]
               let sign = if value > 0.0 then 1.0 else -1.0

               // The two scans' points may nearly coincide, so the slope is judged from two on each side.
               let mayCross () =
                   scanned[max 0 (k - 2) .. k + 2] |> Array.exists (fun (_, other) -> abs (other - value) > abs value)

               if sign * value < min (sign * before) (sign * after) && mayCross () then
                   extremum sign (fst scanned[k - 1], fst scanned[k + 1]) |]

    let all = Array.append scanned hidden |> Array.sortBy fst

    let crossing ((low, _), (high, _)) =
        match Brent.TryFindRoot(Func<float, float> atAngle, low, high, accuracy, 60) with
        | true, root -> valueAt root
        | false, root -> valueAt (Math.Clamp((if Double.IsFinite root then root else low), low, high))

    [ if snd all[0] <= 0.0 then
          -infinity
      yield!
          all
          |> Array.pairwise
          |> Array.filter (fun ((_, left), (_, right)) -> (left <= 0.0) <> (right <= 0.0))
          |> Array.map crossing
      if snd (Array.last all) <= 0.0 then
          infinity ]
    |> List.chunkBySize 2
    |> List.map (fun ends -> { Lower = ends[0]; Upper = ends[1] })
