"""Figures of today's risk: the loss, where it sits, stress, and the safest mix."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from portfolio_risk.errors import InputError
from portfolio_risk.numerics.levels import Level, as_level, percent
from portfolio_risk.report.levels import ES_LEVEL, VAR_LEVEL, main_level
from portfolio_risk.report.plots import look
from portfolio_risk.scenarios import Allocation, Contributions, Forecast, Scenarios, Stress
from portfolio_risk.scenarios.losses import SampleLosses
from portfolio_risk.tables.abridged import MOST_ROWS, largest
from portfolio_risk.tables.table import show

# The histogram leaves out this much of the mass at each end, and stops at these counts of bars.
CUT = 0.0005
FEWEST_BARS, MOST_BARS = 30, 90
MOST_PARTS = 12
# The sum of the smaller parts gets no bar if that would dwarf the others by more than this.
LONGEST_REST = 5


def _levels(forecast: Forecast, level: Level | None) -> list[float]:
    """Those of VaR and of ES."""
    return [
        main_level(forecast.levels, usual) if level is None else as_level(level)
        for usual in (VAR_LEVEL, ES_LEVEL)
    ]


def _mark_risk(ax: Axes, forecast: Forecast, level: Level | None, unit: look.Unit) -> None:
    var_level, es_level = _levels(forecast, level)
    for name, at, value, colour, dashes in (
        ("VaR", var_level, forecast.var(var_level), look.RED, "-"),
        ("ES", es_level, forecast.es(es_level), look.INK, "--"),
    ):
        text = f"{name} {percent(at)}: {show(value, forecast.exposure.format)}"
        ax.axvline(value * unit.factor, color=colour, ls=dashes, lw=1.1, label=text)


def losses(
    ax: Axes, forecast: Forecast, level: Level | None = None, currency: str | None = None
) -> None:
    var_level, es_level = _levels(forecast, level)
    law, var, es = forecast.distribution, forecast.var(var_level), forecast.es(es_level)
    low, high = law.var(CUT), max(law.var(1 - CUT), 1.15 * es, 1.15 * var)
    count = len(law.sorted) ** 0.5 if isinstance(law, SampleLosses) else MOST_BARS
    step = (high - low) / np.clip(count, FEWEST_BARS, MOST_BARS) or 1e-3
    # VaR is an edge, so that each bar lies wholly on one side of it.
    before, after = int((var - low) / step) + 1, int((high - var) / step) + 1
    edges = var + step * np.arange(-before, after + 1)
    chances = -100 * np.diff([law.probability(edge) for edge in edges])
    unit = look.money(forecast.unit, np.abs(edges).max(), currency)
    edges *= unit.factor
    ax.stairs(chances[:before], edges[: before + 1], fill=True, color=look.TINT)
    ax.stairs(chances[before:], edges[before:], fill=True, color=look.RED)
    _mark_risk(ax, forecast, level, unit)
    ax.margins(x=0)
    span = "one day" if forecast.horizon == 1 else f"{forecast.horizon} days"
    title = f"Distribution of the loss over {span}"
    look.label(ax, title, f"Loss, {unit.name}", "Probability of each bar, %")


def forecast_contributions(
    ax: Axes, forecast: Forecast, level: Level | None = None, currency: str | None = None
) -> None:
    chosen = main_level(forecast.levels, ES_LEVEL) if level is None else level
    known = {split.level: split for split in forecast.splits}
    contributions(ax, known.get(as_level(chosen)) or forecast.contributions(chosen), currency)


def contributions(ax: Axes, split: Contributions, currency: str | None = None) -> None:
    parts = split.to_frame()["es"].sort_values(ascending=False, kind="stable")
    kind, total, spec, beside = split.exposure.kind, parts.sum(), ".0%", ""
    if len(parts) > (MOST_ROWS if kind == "asset" else MOST_PARTS):
        shown = parts.index.isin(parts.abs().nlargest(MOST_PARTS - 1).index)
        others, rest, parts = (
            f"{len(parts) - shown.sum():,} others",
            parts[~shown].sum(),
            parts[shown],
        )
        if abs(rest) > LONGEST_REST * parts.abs().max() and total:
            spec, beside = ".1%", f"; {others} make up {rest / total:.0%}"
        else:
            parts = pd.concat([parts, pd.Series({others: rest})])
    unit = look.money(split.exposure.unit, parts.abs().max(), currency)
    shares = [show(part / total, spec).replace("-", "−") if total else "" for part in parts]
    colours = np.where(parts < 0, look.GREY, look.BLUE)
    look.bars(ax, parts.index, parts * unit.factor, shares, colours)
    title = f"Each {kind}'s part in ES {percent(split.level)}"
    look.label(ax, title, f"Contribution, {unit.name}{beside}", "", grid="x")


def scenarios(ax: Axes, result: Scenarios) -> None:
    look.ranges(ax, 100 * result.returns)
    title = f"Range of {len(result.returns):,} scenarios"
    look.label(ax, title, f"{result.horizon}-day log return, %", "", grid="x")


def stress(
    ax: Axes, result: Stress, currency: str | None = None, today: Forecast | None = None
) -> None:
    found, exposure = result.losses, result.exposure
    unit = look.money(exposure.unit, found.abs().max(), currency)
    texts = [show(loss, exposure.format).replace("-", "−") for loss in found]
    colours = np.where(found < 0, look.GREY, look.TINT if today else look.BLUE)
    past = all(move.kind == "worst" for move in result.moves)
    names = [move.details["end"] for move in result.moves] if past else found.index
    look.bars(ax, names, found * unit.factor, texts, colours)
    if today:
        _mark_risk(ax, today, None, unit)
        ax.set_xlim(right=max(ax.get_xlim()[1], 1.05 * ax.dataLim.x1))
    title = "The worst periods, by their last day" if past else "Loss under each scenario"
    look.label(ax, title, f"Loss, {unit.name}", "", grid="x")


def weights(ax: Axes, result: Allocation) -> None:
    names, spec = list(result.weights.index), result.exposure.format
    shown = largest(np.maximum(abs(result.chosen(result.before)), abs(result.weights)))
    heights = look.rows_axis(ax, [names[i] for i in shown])
    for shift, name, mix, colour in (
        (-0.18, "Held", result.before, look.GREY),
        (0.18, "Least ES", result.after, look.BLUE),
    ):
        text = f"{name}: ES {show(mix.es, spec)}"
        sizes = 100 * result.chosen(mix).iloc[shown]
        ax.barh(heights + shift, sizes, 0.34, color=colour, label=text)
    ax.axvline(0, color=look.GREY, lw=0.8)
    what, measure = ("hedge", "Sold") if result.menu.hedging else ("mix", "Weight")
    title = f"The {what} of least ES {percent(result.level)}"
    title += f": the {len(shown)} largest of {len(names):,}" * (len(shown) < len(names))
    look.label(ax, title, f"{measure}, % of value", "", grid="x")


def frontier(ax: Axes, result: Allocation, currency: str | None = None) -> None:
    curve, held = result.frontier, result.before
    if curve.empty:
        raise InputError("This allocation has no frontier; optimize with frontier=10, say.")
    unit = look.money(result.exposure.unit, max(curve["es"].max(), held.es), currency)
    x, y = curve["es"] * unit.factor, 100 * curve["expected_return"]
    look.dots(ax, x, y, look.BLUE, 4, ls="-", lw=1.1, label="Frontier")
    x, y = held.es * unit.factor, 100 * held.expected_return
    look.dots(ax, x, y, look.RED, 6, marker="D", label="Held")
    risk = f"ES {percent(result.level)}, {unit.name}"
    look.label(ax, "Expected return against risk", risk, "Expected return, %", grid="xy")
