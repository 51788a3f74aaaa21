"""The JSON keys of the commands whose figures commands.txt does not hold.

To pin a release: python -m tests.compatibility.keys
"""

import contextlib
import json
import re
import tempfile
from pathlib import Path

import portfolio_risk as pr
from tests.compatibility.outputs import run

PINNED = Path(__file__).with_name("recorded") / "keys.txt"
OPTIONS = """\
files = ["rates.csv"]
quoted-in = "EUR"
holdings = "book.csv"
start = "2025-06-01"
window = 300
paths = 1024
levels = [0.975]
jobs = 1
curve = {USD = "usd_curve.csv"}
"""
FILES = {
    "short.toml": OPTIONS,
    "book.csv": "name,type,currency,face,coupon,maturity\n"
    "A,bond,USD,1e6,4,5Y\nB,cash,GBP,1e6,,\nC,swap,USD,1e6,,5Y\n",
    "bounds.csv": "measure,max\nvar,1%\n",
}
BOOK = "--config short.toml --skip-unsupported"
MORNING = "--benchmark USD=1 --limits bounds.csv --trade USD=1e5 --since 1W --stressed"
SPOT = "--sample --assets USD,GBP --start 2025-06-01 --window 300 --jobs 1"
COMMANDS = {
    "example": "example .",
    "data": "data --curve USD=usd_curve.csv --start 2026",
    "value": f"value {BOOK}",
    "fit-adaptive": f"fit {BOOK}",
    "fit-copula": f"fit {SPOT} --families t,bb1 --pairs",
    "forecast": f"forecast {BOOK} {MORNING} --contributions",
    "stress": f"stress {BOOK} --benchmark USD=1 --shock USD:curve=50bp",
    "optimize": f"optimize {BOOK} --limits bounds.csv --frontier 2",
    "backtest": f"backtest {BOOK} --method ewma",
    "compare": f"compare {SPOT} --paths 512 --refit-every 100 --models copula:t,copula:gaussian",
}
# Names of assets, holdings and currencies are data.
NAME = re.compile(r"(\w+ )?[A-Z][A-Z:\d]*")
# What the manual does not promise: the figures behind a sentence.
UNPROMISED = "figures"


def paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from paths(item, path)
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}/{'NAME' if NAME.fullmatch(key) else key}"
            yield inner
            if key != UNPROMISED:
                yield from paths(item, inner)


def keys(folder):
    """A line for each key, as ``command/key/key``."""
    pr.write_example(folder)
    for name, text in FILES.items():
        Path(folder, name).write_text(text, "utf-8")
    found = set()
    with contextlib.chdir(folder):
        for name, line in COMMANDS.items():
            code, out, err = run([*line.split(), "--json"])
            assert code == 0, err
            found.update(paths(json.loads(out), name))
    return sorted(found)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as empty:
        PINNED.write_text("\n".join([*keys(empty), ""]), "utf-8")
