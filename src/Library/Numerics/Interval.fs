namespace CausalDantzig

/// A closed interval. Either end may be infinite.
type Interval = { Lower: float; Upper: float }
