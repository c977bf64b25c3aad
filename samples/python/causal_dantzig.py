"""Runs the causal-dantzig tool on a pandas data frame. Copy this file into your project."""

import json
import os
import subprocess
import warnings
from collections.abc import Iterable
from typing import Any

import pandas as pd

LISTS = ("predictors", "instruments", "controls", "categorical", "cluster", "exclude", "exclude_env", "missing")


class CausalDantzigError(Exception):
    """The tool's error, with its stable code."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Analysis(tuple[dict[str, str], pd.DataFrame]):
    """The verdict and the effects, as a pair. `result` is the tool's whole JSON."""

    result: dict[str, Any]


def analyze(frame: pd.DataFrame, target: str, **options: object) -> Analysis:
    """Finds the causes of the target. An option such as exclude_env=["a", "b"] becomes --exclude-env=a,b."""
    single = {name: value for name, value in options.items() if name not in LISTS and value is not None}
    single["target"] = target
    lists = {name: _names(options.get(name), frame) for name in LISTS}
    # Only empty cells are missing, so that a label such as NA stays a label.
    lists["missing"] = lists["missing"] or ["NaN"]
    table = _table(frame, {name: str(value) for name, value in single.items()}, lists)

    call = [os.environ.get("CAUSAL_DANTZIG", "causal-dantzig"), "analyze", "-", "--format=json"]
    quoted = {name: ",".join('"' + each.replace('"', '""') + '"' for each in names) for name, names in lists.items()}
    for name, value in (single | {name: text for name, text in quoted.items() if text}).items():
        flag = "--" + name.replace("_", "-")
        if name == "baseline" or not pd.api.types.is_bool(value):
            call.append(f"{flag}={value}")
        elif value:
            call.append(flag)

    run = subprocess.run(call, input=table.to_csv(index=False), capture_output=True, encoding="utf-8", check=False)
    if not run.stdout:
        raise CausalDantzigError("internal", run.stderr)
    result = json.loads(run.stdout)
    if "error" in result:
        raise CausalDantzigError(**result["error"])
    for warning in result["warnings"]:
        warnings.warn(f"{warning['code']}: {warning['message']}", stacklevel=2)

    rows = pd.DataFrame(result["coefficients"]).set_index("name")
    effects = rows[["estimate", "stdError", "shownLower", "shownUpper", "pValue"]].astype(float)
    effects["established"] = [row.get("established") is True for row in result["coefficients"]]
    analysis = Analysis((result["verdict"], effects))
    analysis.result = result
    return analysis


def _names(value: object, frame: pd.DataFrame) -> list[str]:
    if isinstance(value, str):
        return [value] if value in frame or value in frame.index.names else value.split(",")
    if isinstance(value, Iterable):
        return [str(each) for each in value]
    return [] if value is None else [str(value)]


def _table(frame: pd.DataFrame, single: dict[str, str], lists: dict[str, list[str]]) -> pd.DataFrame:
    """The frame as the tool must see it. Adds to `lists` what only the frame's types can tell."""
    numbers = {single["target"], single.get("weights"), *lists["predictors"], *lists["instruments"]}
    labels = {single.get("env"), *lists["controls"], *lists["cluster"], *lists["exclude"]}

    # A level of the index becomes a column only if the call names it, since a year would else be a predictor.
    table = frame.rename(columns=str).reset_index(drop=True)
    for level, title in enumerate(frame.index.names):
        if str(title) in numbers | labels and str(title) not in table:
            table[str(title)] = frame.index.get_level_values(level)

    for name in table.select_dtypes("category").columns:
        codes = table[name].cat.remove_unused_categories().cat.codes
        if name in lists["controls"] and name not in lists["categorical"]:
            lists["categorical"].append(name)
        elif name in labels or (lists["predictors"] and name not in numbers):
            continue
        elif codes.max() == 1:
            table[name] = codes.where(codes >= 0)
        else:
            problem = f"'{name}' is categorical, and only one with two levels can stand for a number"
            if name in numbers:
                raise CausalDantzigError("invalid-input", f"{problem}. Convert it, as with pd.get_dummies.")
            warnings.warn(f"{problem}, so it is left out. To hold it fixed, name it in controls.", stacklevel=3)
            lists["exclude"].append(name)
    return table
