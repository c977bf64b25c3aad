"""Checks the Python sample against Wald's ratio and against the tool on files."""

import warnings

import numpy as np
import pandas as pd
from causal_dantzig import CausalDantzigError, analyze


def code_of(frame, target, **options):
    try:
        analyze(frame, target, **options)
    except CausalDantzigError as error:
        return error.code
    raise AssertionError("There was no error.")


def slope(frame, **options):
    return analyze(frame, "y", conditions="means", **options)[1].estimate.iloc[0]


warnings.simplefilter("ignore")
dose, response = [1, 2, 3, 4, 7, 8, 9, 10.0] * 9, [2, 5, 5, 8, 14, 17, 17, 20.0] * 9
odd = pd.DataFrame({'a, "b"': dose, "-y é": response, "e": (["NA"] * 4 + ["US"] * 4) * 9})
for predictors in (['a, "b"'], 'a, "b"', odd.columns[:1], np.array(['a, "b"']), None):
    _, found = analyze(
        odd, "-y é", env="e", predictors=predictors, controls=None, conditions="means", keep_all=np.True_
    )
    assert list(found.index) == ['a, "b"'] and abs(found.estimate.iloc[0] - 2) < 0.01, found
assert code_of(odd, "absent", env="e") == "unknown-name"

# The network's causes are established. With few rows, one that is chosen has a rival.
network = pd.read_csv("samples/data/network.csv")
found = analyze(network, "Y", env="env")
assert list(found[1].index[found[1].established]) == ["X9", "X20", "X23"]
assert found.result["verdict"] == found[0] and found.result["invarianceTest"]["pValue"] > 0.05
few = analyze(network.groupby("env").head(80), "Y", env="env")
rivalled = [rival["without"] for rival in few.result["rivals"]]
assert rivalled and few[1].estimate[rivalled].all() and not few[1].established[rivalled].any()

# A panel's index serves where it is named, and is no predictor where it is not.
panel = pd.read_csv("tests/CSharp/Files/faults/pandas-index.csv")
for roles in ({"controls": ["firm"], "cluster": "firm"}, {"controls": "firm", "cluster": ["firm", "year"]}, {}):
    flat = analyze(panel, "y", predictors=["w", "x"], instruments=["z1", "z2"], **roles)[1]
    assert analyze(panel.set_index(["firm", "year"]), "y", instruments=["z1", "z2"], **roles)[1].equals(flat)

random = np.random.default_rng(1)
offer = random.integers(0, 2, 600)
treated = (random.normal(size=600) + 2 * offer > 1).astype(int)
trial = pd.DataFrame({"treated": treated, "y": 3 * treated + random.normal(size=600), "offer": offer})
means = trial.groupby("offer").mean().diff().iloc[1]
plain = slope(trial, env="offer")
assert abs(plain - means.y / means.treated) < 0.01
for levels in (["no", "yes"], [10, 30]):
    assert slope(trial.assign(treated=pd.Categorical.from_codes(treated, levels)), env="offer") == plain
assert slope(trial.assign(treated=treated == 1, offer=offer == 1), env="offer", baseline=False) == plain
regions = trial.assign(region=pd.Categorical(random.integers(1, 5, 600)))
assert code_of(regions, "y", env="offer", predictors=["region"]) == "invalid-input"
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    assert slope(regions, env="offer") == plain
assert any("'region'" in str(warning.message) for warning in caught)
assert analyze(regions, "y", env="offer", controls="region").result["controls"][0]["levels"]
