"""Solves the paper's linear program once, and prints the seconds that took and the least L1 norm.

The file holds doubles: lambda, Z, and G by rows.
"""

import sys
import time

import numpy as np
from scipy.optimize import linprog

values, p = np.fromfile(sys.argv[1]), int(sys.argv[2])
bound, z, g = values[0], values[1 : p + 1], values[p + 1 :].reshape(p, p)
rows, limits = np.block([[-g, g], [g, -g]]), np.concatenate([bound - z, bound + z])

start = time.perf_counter()
solution = linprog(np.ones(2 * p), A_ub=rows, b_ub=limits, method="highs")
print(time.perf_counter() - start, solution.fun)
