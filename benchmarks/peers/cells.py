"""Writes a sparse Perturb-seq matrix, or reads one and forms its cross-product, whose trace it prints."""

import sys

import anndata
import numpy as np
import pandas as pd
import scipy.sparse

if sys.argv[1] == "write":
    random, cells, genes, knockouts = np.random.default_rng(1), 100_000, 2000, 500
    hit = np.where(np.arange(cells) % 10 == 0, -1, random.integers(knockouts, size=cells))
    rates = np.concatenate([np.full(knockouts, 0.5), random.gamma(0.5, 0.2, genes - knockouts)])

    def draw(own):
        counts = random.poisson(rates, (len(own), genes)) * (np.arange(genes) != own[:, None])
        counts[:, knockouts : 2 * knockouts] += random.binomial(counts[:, :knockouts], 0.5)
        return scipy.sparse.csr_matrix(counts.astype("float32"))

    labels = pd.Categorical([f"G{gene}" if gene >= 0 else "control" for gene in hit])
    anndata.AnnData(
        scipy.sparse.vstack([draw(own) for own in np.split(hit, 20)]),
        var=pd.DataFrame(index=[f"G{j}" for j in range(genes)]),
        obs=pd.DataFrame({"guide": labels}, index=map(str, range(cells))),
    ).write(sys.argv[2])
else:
    matrix = anndata.read_h5ad(sys.argv[2]).X.astype("float64").toarray()
    print(np.trace(matrix.T @ matrix))
