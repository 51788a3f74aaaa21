"""Option values as users type them."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from portfolio_risk.errors import DataWarning, InputError, Note, warn

T = TypeVar("T")

# Selling all and buying anew is a turnover of 2.
LARGEST_USUAL_SHARE = 2


def number(text: str, option: str) -> float:
    """``5e6``, ``5_000_000`` or ``-5%``."""
    cleaned = text.strip().replace("−", "-")
    try:
        value = float(cleaned[:-1] + "e-2") if cleaned.endswith("%") else float(cleaned)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{option}: {text.strip()!r} is not a number such as 0.6, 60% or 5e6.")
    return value


def move(text: str, option: str) -> float:
    """A simple return. A bare ``5`` is more likely 5% than 500%, so it is refused."""
    value = number(text, option)
    if abs(value) >= 1 and not text.strip().endswith("%"):
        raise InputError(
            f"{option}: {text} would be {value:.0%}; write {text}% or {value / 100:g}."
        )
    return value


def shock_size(name: str, text: str, option: str) -> float:
    """A ``move``; or for a rate such as ``USD:5Y``, basis points as in ``+50bp``."""
    text, rate = text.strip(), ":" in name
    digits = re.sub(r"(?i)\s*bps?$", "", text)
    if digits == text:
        if rate and not text.endswith("%") and abs(number(text, option)) >= 1:
            raise InputError(f"{option}: {name}={text} has no unit; write {text}bp or {text}%.")
        return move(text, option)
    if not rate:
        raise InputError(
            f"{option}: {name} is a price, which moves by a percentage. Basis points are for "
            f"rates, as in {name}:5Y=+50bp or {name}:curve=+100bp."
        )
    return number(digits, option) / 10_000


def share(text: str, option: str) -> float:
    """A share of value. A bare ``20`` may be meant as 20%, or as no limit."""
    value = number(text, option)
    if abs(value) > LARGEST_USUAL_SHARE and not text.strip().endswith("%"):
        wording = "In {subject}, {text} is taken as {value:.0%} of value, not {text}%."
        warn(Note("large_share", wording, option, text=text, value=value), DataWarning)
    return value


def spelled_as(values: Mapping[str, T], assets: Iterable[str]) -> dict[str, T]:
    """Names that differ from an asset's in case alone become the asset's."""
    known = {asset.casefold(): asset for asset in assets}
    spelled = {known.get(name.casefold(), name): value for name, value in values.items()}
    return spelled if len(spelled) == len(values) else dict(values)


def by_asset(text: str, option: str, read: Callable[[str, str], T]) -> dict[str, T]:
    """``USD=0.6,GBP=0.4``. A name may itself hold an equals sign, as tickers do."""
    values: dict[str, T] = {}
    for part in filter(str.strip, text.split(",")):
        name, _, value = part.rpartition("=")
        if not name.strip():
            raise InputError(
                f"{option}: {part.strip()!r} is not ASSET=VALUE. Commas separate the assets, "
                "so numbers take a decimal point and no thousands separator."
            )
        if name.strip() in values:
            raise InputError(f"{option} names {name.strip()} twice.")
        values[name.strip()] = read(value, option)
    if not values:
        raise InputError(f"{option} names no asset.")
    return values


def names(text: str, option: str) -> list[str]:
    """``USD,GBP``. What looks like a file that is not there is refused."""
    if re.search(r"(?i)[/\\]|\.(csv|txt|xlsx?|json)$", text):
        raise InputError(f"{option}: there is no file {text}.")
    return [name.strip() for name in text.split(",") if name.strip()]


def lags(text: str, option: str) -> tuple[int, int] | str:
    """``1,1`` or ``auto``."""
    if text == "auto":
        return text
    try:
        first, second = map(int, text.split(","))
    except ValueError:
        raise InputError(f"{option} takes two whole numbers, such as 1,1; got {text!r}.") from None
    return first, second


def iso_date(text: str, option: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a date; write it as 2024-01-31.") from None


def span(text: str, option: str, example: str) -> tuple[str, str]:
    parts = [part.strip() for part in text.split(":")]
    if len(parts) != 2 or not all(parts):
        raise InputError(f"{option} takes FROM:TO, such as {example}; got {text!r}.")
    return parts[0], parts[1]
