"""The closed form and its standard errors, as a user of Polars and NumPy would write them.

Usage: closed_form.py TABLE prints the coefficients and then the errors. closed_form.py CSV MIXED PARQUET writes copies.
"""

import sys

import numpy as np
import polars as pl

rows = pl.read_parquet(sys.argv[1]) if sys.argv[1].endswith(".parquet") else pl.read_csv(sys.argv[1])
if len(sys.argv) > 2:
    rows.sample(fraction=1, shuffle=True, seed=1).write_csv(sys.argv[2])
    rows.write_parquet(sys.argv[3])
    sys.exit()

parts = [part.to_numpy(writable=True) for part in rows.partition_by("env", include_key=False)]
origin = (parts[0].mean(0) + parts[1].mean(0)) / 2
for part in parts:
    part -= origin
shift = parts[0].T @ parts[0] / len(parts[0]) - parts[1].T @ parts[1] / len(parts[1])
inverse = np.linalg.inv(shift[:-1, :-1])
beta = inverse @ shift[:-1, -1]
noise = 0
for part in parts:
    scores = part[:, :-1] * (part @ np.append(-beta, 1))[:, None]
    mean = scores.mean(0)
    noise += (scores.T @ scores / len(part) - np.outer(mean, mean)) / (len(part) - 1)
print(*beta, *np.sqrt(np.diag(inverse @ noise @ inverse)))
