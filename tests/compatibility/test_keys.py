"""No JSON key, and no kind of warning that the manual lists, goes."""

import re
from pathlib import Path

from tests.compatibility.keys import PINNED, keys

ROOT = Path(__file__).parents[2]


def test_every_released_json_key_is_still_there(tmp_path):
    assert set(PINNED.read_text("utf-8").splitlines()) - set(keys(tmp_path)) == set()


def test_the_kinds_of_warning_that_jobs_rely_on_keep_their_names():
    section = (ROOT / "docs/cli.md").read_text("utf-8").split("### Kinds of warning")[1]
    cells = re.findall(r"^\| (`.+?) \|", section.split("\n## ")[0], re.M)[1:]
    kinds = re.findall(r"\w+", " ".join(cells))
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("portfolio_risk/**/*.py"))
    assert len(kinds) > 15
    assert [k for k in kinds if not re.search(rf'(Note\(|_about\(|KIND = )\s*"{k}"', source)] == []
