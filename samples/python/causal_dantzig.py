"""Runs the causal-dantzig tool on a pandas data frame. Copy this file into your project; docs/python-and-r.md explains it."""
import json
import os
import subprocess
import warnings

import pandas as pd


class CausalDantzigError(Exception):
    """The tool's error, with its stable code."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def analyze(frame: pd.DataFrame, target: str, **options: object) -> tuple[dict[str, str], pd.DataFrame]:
    """The verdict and the coefficients. An option such as exclude_env=["a", "b"] becomes --exclude-env=a,b."""
    controls = _names(options.get("controls", []))
    levels = [name for name in controls if name in frame and isinstance(frame[name].dtype, pd.CategoricalDtype)]
    options["categorical"] = list(dict.fromkeys([*_names(options.get("categorical", [])), *levels]))
    call = [os.environ.get("CAUSAL_DANTZIG", "causal-dantzig"), "analyze", "-", "--format=json", f"--target={target}"]
    for name, value in options.items():
        if isinstance(value, (list, tuple)):
            value = ",".join('"' + str(each).replace('"', '""') + '"' for each in value) or None
        if value is not None and value is not False:
            call.append("--" + name.replace("_", "-") + ("" if value is True else f"={value}"))

    # Only empty cells are missing, so that a label such as NA stays a label.
    call += [] if "missing" in options else ["--missing=NaN"]
    run = subprocess.run(call, input=frame.to_csv(index=False), capture_output=True, encoding="utf-8", check=False)
    result = json.loads(run.stdout) if run.stdout else {"error": {"code": "internal", "message": run.stderr}}
    if "error" in result:
        raise CausalDantzigError(**result["error"])
    for warning in result["warnings"]:
        warnings.warn(f"{warning['code']}: {warning['message']}", stacklevel=2)
    columns = ["estimate", "stdError", "shownLower", "shownUpper", "pValue"]
    return result["verdict"], pd.DataFrame(result["coefficients"]).set_index("name")[columns].astype(float)


def _names(value: object) -> list[str]:
    return [value] if isinstance(value, str) else list(value)
