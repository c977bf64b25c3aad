"""Writes a sparse screen of 100,000 cells and 20,000 genes, or runs Welch's test on every pair of a label and a gene.

The tests print the difference in means of the clearest pair. `scaled` first normalises the cells and takes logarithms.
"""

import sys

import anndata
import numpy as np
import pandas as pd
import scipy.sparse
import scipy.special

if sys.argv[1] == "write":
    random, cells, genes, labels, filled = np.random.default_rng(1), 100_000, 20_000, 500, 1000
    hit = np.where(np.arange(cells) % 10 == 0, -1, random.integers(labels, size=cells))
    columns = np.arange(0, genes, genes // filled, dtype="int32") + random.integers(
        genes // filled, size=(cells, filled), dtype="int32"
    )
    counts = 1 + random.poisson(0.5, (cells, filled)).astype("float32")
    columns[hit == 7, 600], counts[hit == 7, 600] = 12_000, 30
    matrix = scipy.sparse.csr_matrix((counts.ravel(), columns.ravel(), np.arange(cells + 1) * filled), (cells, genes))
    obs = pd.DataFrame(
        {"guide": pd.Categorical([f"G{gene}" if gene >= 0 else "control" for gene in hit])},
        index=map(str, range(cells)),
    )
    obs["batch"] = pd.Categorical(random.choice([f"lane {lane}" for lane in range(4)], cells, p=[0.4, 0.3, 0.2, 0.1]))
    anndata.AnnData(matrix, obs=obs, var=pd.DataFrame(index=[f"G{j}" for j in range(genes)])).write(sys.argv[2])
else:
    data = anndata.read_h5ad(sys.argv[2])
    if sys.argv[1] == "scaled":
        totals = np.asarray(data.X.sum(axis=1)).ravel()
        data.X.data *= np.repeat(np.median(totals) / totals, np.diff(data.X.indptr))
        np.log1p(data.X.data, out=data.X.data)
    codes, control = data.obs.guide.cat.codes.values, list(data.obs.guide.cat.categories).index("control")
    members = scipy.sparse.csr_matrix((np.ones(len(codes), "float32"), (codes, np.arange(len(codes)))))
    sizes = np.bincount(codes)[:, None]
    means = (members @ data.X).toarray() / sizes
    noises = ((members @ data.X.power(2)).toarray() / sizes - means**2) / (sizes - 1)
    gaps, noise = means - means[control], noises + noises[control]
    freedom = noise**2 / (noises**2 / (sizes - 1) + noises[control] ** 2 / (sizes[control] - 1))
    p = 2 * scipy.special.stdtr(freedom, -np.abs(gaps) / np.sqrt(noise))
    print(gaps.flat[np.argsort(p, axis=None)[0]])
