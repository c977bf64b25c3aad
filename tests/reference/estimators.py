"""The estimators of docs/estimators.md in NumPy and SciPy, written for clarity. They share no code with the library.

An environment is an array of rows, with the target last.
"""

import numpy as np
from scipy import integrate, linalg, optimize, stats


def origin_weights(envs, centre, baseline):
    return {
        "mean": np.full(len(envs), 1 / len(envs)),
        "baseline": np.eye(len(envs))[baseline],
        "none": np.zeros(len(envs)),
    }[centre]


def gram_shift(envs, origin, scales):
    """[G | Z], block below block, with its rows divided by the scales."""
    seconds = np.array([(e - origin).T @ (e - origin) / len(e) for e in envs])[:, :-1]
    blocks = seconds - (seconds.sum(0) - seconds) / (len(envs) - 1)
    return np.vstack(blocks[:1] if len(envs) == 2 else blocks) / scales[:, None]


def row_scales(envs, origin):
    noise = np.array([((e - origin)[:, :-1] ** 2).mean(0) / len(e) for e in envs])
    scales = np.sqrt(noise + (noise.sum(0) - noise) / (len(envs) - 1) ** 2)
    return scales[0] if len(envs) == 2 else scales.ravel()


def closed_form(envs, weights):
    means = np.array([e.mean(0) for e in envs])
    shift = gram_shift(envs, weights @ means, np.ones(means.shape[1] - 1))
    inverse = np.linalg.inv(shift[:, :-1])
    gamma, gap, noise = np.append(-inverse @ shift[:, -1], 1), means[0] - means[1], 0
    for e, sign, weight in zip(envs, (1, -1), weights):
        x, r = (e - weights @ means)[:, :-1], (e - weights @ means) @ gamma
        noise = noise + np.cov((sign * x * r[:, None] - weight * (gap @ gamma * x + np.outer(r, gap[:-1]))).T) / len(e)
    return -gamma[:-1], np.sqrt(np.diag(inverse @ noise @ inverse.T))


def least_norm(shift, limit):
    both = np.hstack([shift[:, :-1], -shift[:, :-1]])
    found = optimize.linprog(
        np.ones(both.shape[1]), np.vstack([both, -both]), np.r_[limit + shift[:, -1], limit - shift[:, -1]]
    )
    return np.subtract(*np.split(found.x, 2)) if found.success else None


def minimax(shift):
    g, z, ones = shift[:, :-1], shift[:, -1], np.ones((len(shift), 1))
    found = optimize.linprog(np.r_[0 * g[0], 1], np.block([[g, -ones], [-g, -ones]]), np.r_[z, -z], bounds=(None, None))
    return found.x[:-1], found.x[-1]


def lasso_first_holding(rows, count):
    z = (rows - rows.mean(0)) / rows.std(0)
    cross, beta = z.T @ z / len(z), np.zeros(z.shape[1] - 1)
    for penalty in abs(cross[-1, :-1]).max() * 0.995 ** np.arange(2000):
        for j in np.tile(np.arange(len(beta)), 30):
            free = cross[j, -1] - cross[j, :-1] @ beta + beta[j]
            beta[j] = np.sign(free) * max(0, abs(free) - penalty)
        if np.count_nonzero(beta) >= count:
            return np.flatnonzero(beta)


def gaps(levels, weights):
    pooling = np.linalg.inv(sum(weights))
    return [h - pooling @ sum(w @ other for w, other in zip(weights, levels)) for h in levels], pooling


def row_scores(e, use, weights=None):
    """Each row's part in the conditions: its products with the predictors, and last the row itself."""
    u = e - np.average(e, 0, weights)
    return (np.c_[u[:, :-1], np.ones(len(e))][:, :, None] * u[:, None, :])[:, use]


def two_step(envs, use):
    p, rows = envs[0].shape[1] - 1, sum(map(len, envs))
    levels = [np.vstack([np.cov(e.T, bias=True)[:-1], e.mean(0)])[use] for e in envs]
    within = sum(len(e) * np.cov(e.T, bias=True) for e in envs)[:p, :p] / rows
    noises = [linalg.block_diag(within, 1)[np.ix_(use, use)]] * len(envs)
    for _ in range(2):
        weights = [len(e) * np.linalg.inv(noise) for e, noise in zip(envs, noises)]
        form = sum(d.T @ w @ d for d, w in zip(gaps(levels, weights)[0], weights))
        variance = np.linalg.inv(form[:p, :p])
        gamma = np.append(-variance @ form[:p, p], 1)
        noises = [np.atleast_2d(np.cov((row_scores(e, use) @ gamma).T)) for e in envs]
    return -gamma[:p], np.sqrt(np.diag(variance)), gamma @ form @ gamma


def conditional_p(df, statistic, strength):
    if df == 0 or statistic <= 0:
        return stats.chi2.sf(statistic, 1)
    total = statistic + max(strength, 0)
    below = integrate.quad(
        lambda v: stats.chi2.pdf(v, df) * stats.chi2.sf(statistic * (1 - v / total), 1),
        0,
        total,
        epsabs=0,
        limit=500,
        points=[min(df, total / 2)],
    )
    return below[0] + stats.chi2.sf(total, df)


def fuller_step(q, b, d):
    roots = linalg.eigh(q, b, eigvals_only=True)
    a = q - (roots[0] - 1 / d) * b
    return np.append(-np.linalg.solve(a[:-1, :-1], a[:-1, -1]), 1), np.linalg.inv(a[:-1, :-1]), roots


def fuller_inference(q, b, d, influences):
    """`influences` gives each unit's influence on the estimate, from gamma and the loading."""
    gamma, inverse, roots = fuller_step(q, b, d)
    p, noise = len(gamma) - 1, gamma @ b @ gamma
    loading = (np.eye(p + 1) - np.outer(gamma, b @ gamma) / noise)[:, :p] @ inverse
    variances = (influences(gamma, loading) ** 2).sum(0)
    errors, inflations = np.sqrt(variances), variances / np.diag(loading.T @ q @ loading) * d / noise

    def p_value(j, value):
        basis = np.delete(np.eye(p + 1), j, 1)
        basis[j, -1] = -value
        root = linalg.eigh(basis.T @ q @ basis, basis.T @ b @ basis, eigvals_only=True)[0]
        return conditional_p(d - p, d * (root - roots[0]) / inflations[j], d * (roots[0] + roots[1] - root))

    def end(j, side):
        return optimize.brentq(
            lambda value: p_value(j, value) - 0.05, -gamma[j], -gamma[j] + 8 * side * errors[j], xtol=1e-13
        )

    return dict(
        estimate=-gamma[:p],
        stdError=errors,
        pValue=[p_value(j, 0) for j in range(p)],
        confidenceSet=[[end(j, -1), end(j, 1)] for j in range(p)],
        statistic=d * roots[0],
    )


def fuller(envs, use, clusters, row_weights):
    """`clusters` numbers each row's unit, in each environment. Unequal weights are for units of one row."""
    scaled = [w * w.sum() / (w @ w) for w in row_weights]
    p, n, count = envs[0].shape[1] - 1, np.array([v.sum() for v in scaled]), max(map(max, clusters)) + 1
    d, units, pick = (len(envs) - 1) * len(use), np.minimum(n, [len(set(c)) for c in clusters]), np.ix_(use, use)
    covariances, psi = [np.cov(e.T, aweights=v) for e, v in zip(envs, scaled)], []
    levels = [np.vstack([s[:-1], np.average(e, 0, v)])[use] for e, v, s in zip(envs, scaled, covariances)]
    within, is_mean = sum((m - 1) * s for s, m in zip(covariances, n)) / (n.sum() - len(envs)), np.array(use) == p
    for e, v, labels, m, g in zip(envs, scaled, clusters, n, units):
        scores, sums = row_scores(e, use, v), np.zeros((count, len(use), p + 1))
        pull = v * np.sqrt((1 - 1 / m) / (1 + (1 - 2 * v) / m))
        np.add.at(sums, labels, (scores - np.average(scores, 0, v)) * pull[:, None, None])
        factors = np.where(is_mean, 1 / np.sqrt(m * (m - 1)), np.sqrt(m / (m - 2)) / (m - 1)) * np.sqrt(
            g / (g - 1) * (m - 1) / m
        )
        psi.append(sums * factors[:, None])

    def forms(weights):
        differences, pooling = gaps(levels, weights)
        pulled = sum(w @ s for w, s in zip(weights, psi))
        noise = sum(np.einsum("gia,gib->ab", s, w @ s) for w, s in zip(weights, psi)) - np.einsum(
            "gia,gib->ab", pulled, pooling @ pulled
        )
        return sum(h.T @ w @ h for h, w in zip(differences, weights)), noise, differences

    first = [np.linalg.inv(linalg.block_diag(within[:p, :p] / (m - 1), 1 / m)[pick]) for m in n]
    gamma = fuller_step(*forms(first)[:2], d)[0]
    c, variance, measured = (within @ gamma)[:p], gamma @ within @ gamma, [(s @ gamma).T @ (s @ gamma) for s in psi]
    spreads = [((m - 1) * s + (p + 2) * within)[:p, :p] / (m + p + 1) for s, m in zip(covariances, n)]
    normal = [
        linalg.block_diag((variance * s + np.outer(c, c)) / (m - 1), variance / m)[pick] for s, m in zip(spreads, n)
    ]
    ratios = np.mean([np.diag(np.linalg.solve(a, b)) for a, b in zip(normal, measured)], 0)
    level = np.sqrt([ratios[is_mean == kind].mean() for kind in is_mean])
    weights = [
        np.linalg.inv(t * a + (1 - t) * b * np.outer(level, level))
        for t, a, b in zip(units / (units + 30 * d), measured, normal)
    ]
    q, b, differences = forms(weights)
    return fuller_inference(
        q, b, d, lambda gamma, loading: sum(s @ gamma @ w @ h @ loading for s, w, h in zip(psi, weights, differences))
    )


def shift_robust(envs, gamma, baseline=None):
    """Anchor regression, or DRIG if there is a baseline."""
    every = np.vstack(envs)
    origin = (every if baseline is None else envs[baseline]).mean(0)
    pooled = (every - origin).T @ (every - origin) / len(every)
    base = (
        sum(len(e) * np.cov(e.T, bias=True) for e in envs) / len(every)
        if baseline is None
        else np.cov(envs[baseline].T, bias=True)
    )
    form = base + gamma * (pooled - base)
    beta = np.linalg.solve(form[:-1, :-1], form[:-1, -1])
    return beta, origin[-1] - origin[:-1] @ beta
