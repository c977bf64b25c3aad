"""The hybrid estimator with its standard errors, as a user of pandas and NumPy would write it.

Prints the coefficients.
"""

import sys

import numpy as np
import pandas as pd

tables = [rows.drop(columns="env").to_numpy() for _, rows in pd.read_csv(sys.argv[1]).groupby("env")]
centred = [table - table.mean(0) for table in tables]
levels = [np.vstack([rows[:, :-1].T @ rows / len(rows), table.mean(0)]) for table, rows in zip(tables, centred)]


def minimise(noises):
    weights = [len(table) * np.linalg.inv(noise) for table, noise in zip(tables, noises)]
    common = np.linalg.solve(sum(weights), sum(weight @ level for weight, level in zip(weights, levels)))
    form = sum((level - common).T @ weight @ (level - common) for weight, level in zip(weights, levels))
    covariance = np.linalg.inv(form[:-1, :-1])
    return covariance @ form[:-1, -1], np.sqrt(np.diag(covariance))


plain = np.eye(len(levels[0]))
plain[:-1, :-1] = sum(len(table) * level[:-1, :-1] for table, level in zip(tables, levels)) / sum(map(len, tables))
first, _ = minimise([plain] * len(tables))
scores = [
    np.column_stack([rows[:, :-1], np.ones(len(rows))]) * (rows @ np.append(-first, 1))[:, None] for rows in centred
]
print(*minimise([np.cov(score.T) for score in scores])[0])
