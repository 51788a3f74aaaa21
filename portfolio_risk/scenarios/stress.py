"""Named market moves, and what today's book would lose under each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from portfolio_risk.data.door.frames import check_assets, labelled_rows, numbers_by_asset
from portfolio_risk.errors import DataWarning, InputError, Note, warn
from portfolio_risk.market.factors import BASIS_POINT, Factors
from portfolio_risk.numerics.arrays import Floats
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.combined import Combined
from portfolio_risk.portfolio.exposure import Exposure
from portfolio_risk.portfolio.spot import as_book
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.abridged import abridged
from portfolio_risk.tables.summary import Result

LOSS_RANGE = (0.05, 0.95)
# With more assets than this, their moves get a table of their own, an asset a row.
WIDEST_TABLE = 6
# A change in a rate of this size was more likely meant in percent.
LARGE_RATE_CHANGE = 0.15


@dataclass(frozen=True, eq=False)
class Move:
    """One scenario: each factor's change as it is quoted, the loss, and further JSON keys."""

    name: str
    kind: str
    changes: Floats
    loss: float
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def on(
        cls, exposure: Exposure, name: str, kind: str, changes: Floats, **details: Any
    ) -> "Move":
        """With what that book loses under these changes."""
        loss = float(exposure.losses(exposure.factors.moves(changes)[:, None])[0])
        return cls(name, kind, changes, loss, details)


@dataclass(frozen=True, repr=False, eq=False)
class Stress(Result):
    """Scenarios and the loss under each, in the portfolio's unit. A gain is a negative loss.

    `apply_scenarios`, `replay` and `worst_periods` make one, and so do a fitted model's ``shock``
    and ``reverse_stress``.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> stress = pr.RiskModel().fit(returns).shock(None, {"USD": -0.01}, paths=8192)
    >>> stress.to_frame().round(3)
              loss   USD    GBP    JPY    ZAR
    USD -1%  0.003 -0.01 -0.001 -0.004  0.001
    """

    exposure: Exposure
    moves: tuple[Move, ...]
    remarks: tuple[str, ...] = ()

    @property
    def losses(self) -> pd.Series:
        """The loss by scenario; where some assets follow the model, its expectation."""
        return pd.Series([m.loss for m in self.moves], [m.name for m in self.moves], name="loss")

    @property
    def returns(self) -> pd.DataFrame:
        """Simple returns, and changes in rates as fractions: a row a scenario."""
        rows = [move.changes for move in self.moves]
        return pd.DataFrame(rows, self.losses.index, list(self.exposure.factors.names))

    @property
    def worst_loss(self) -> float:
        """The largest of the losses: a coherent measure of risk (Artzner et al., 1999)."""
        return max(move.loss for move in self.moves)

    @property
    def _relative(self) -> bool:
        return isinstance(self.exposure, Combined) and self.exposure.relative

    def to_frame(self) -> pd.DataFrame:
        """The loss and the returns, a row a scenario."""
        rows = self.returns
        rows.insert(0, "loss", self.losses.to_numpy(), allow_duplicates=True)
        return rows

    def to_dict(self) -> dict[str, Any]:
        scenarios = [
            {
                "name": move.name,
                "kind": move.kind,
                "loss": move.loss,
                "loss_share": self.exposure.share(move.loss),
                **move.details,
                "returns": dict(
                    zip(self.exposure.factors.names, move.changes.tolist(), strict=True)
                ),
            }
            for move in self.moves
        ]
        return {
            "unit": self.exposure.unit,
            "value": self.exposure.value,
            "relative": self._relative,
            "scenarios": scenarios,
            "worst_loss": self.worst_loss,
        }

    def summary(self) -> Summary:
        factors, spec = self.exposure.factors, self.exposure.format
        assets = [name for name in factors.names if name not in factors.rates]
        scenarios = self.to_dict()["scenarios"]
        headings = {"name": "Scenario", "loss": "Loss", "loss_share": "Loss / value"}
        headings |= {"loss_low": "5% point", "loss_high": "95% point", "probability": "Chance"}
        if self.exposure.unit == "fraction":
            del headings["loss_share"]
        keys = [key for key in headings if any(row.get(key) is not None for row in scenarios)]
        formats = dict.fromkeys(assets, "+.2%") | dict.fromkeys(headings.values(), spec)
        formats |= {"Loss / value": ".3%", "Chance": ".2g"}
        beside = assets if len(assets) <= WIDEST_TABLE else []
        note = f"Worst loss: {self.worst_loss:{spec}}. A negative loss is a gain."
        if "loss_low" in keys:
            note += (
                " Where other assets follow the model, the loss and their moves are expectations."
            )
        if "probability" in keys:
            note += " Chance: the model's probability of a move at least as large."
        rows = [[*map(row.get, keys), *map(row["returns"].get, beside)] for row in scenarios]
        columns = [*map(headings.__getitem__, keys), *beside]
        against = " against the benchmark" * self._relative
        tables = [Table(f"Losses{against}", columns, rows, formats, note)]
        numbers = [str(i + 1) for i in range(len(scenarios))]
        if assets and not beside:
            rows = [[asset, *moves] for asset, moves in self.returns[assets].items()]
            title = "Moves, in the order of the scenarios above"
            table = Table(title, ["Asset", *numbers], rows, dict.fromkeys(numbers, "+.2%"))
            effects = (self.returns * self.exposure.slopes.sum(axis=0))[assets].abs().max()
            tables.append(abridged(table, effects, "their gain or loss"))
        rates = self.returns.drop(columns=assets) / BASIS_POINT
        if rows := [[rate, *moves] for rate, moves in rates.items() if moves.any()]:
            title = "Zero rates' changes in basis points, in the order of the scenarios above"
            tables.append(Table(title, ["Rate", *numbers], rows, dict.fromkeys(numbers, "+.1f")))
        carry = ["The losses count the carry over each period."] * (self.exposure.gains is not None)
        notes = [self.exposure.describe(), *carry, *self.remarks]
        return Summary(f"Stress test{against}", tables, notes)


def joined(parts: Sequence[Stress]) -> Stress:
    """Several tests of one book, as one."""
    moves = tuple(move for part in parts for move in part.moves)
    remarks = dict.fromkeys(remark for part in parts for remark in part.remarks)
    return Stress(parts[0].exposure, moves, tuple(remarks))


def _check_rate_change(rate: str, change: float, what: str) -> None:
    wording = "The {what} move {subject} by {points:+,.0f} basis points; 50bp is 0.5%, or 0.005."
    note = Note("large_rate_shock", wording, rate, what=what, points=change / BASIS_POINT)
    if abs(change) >= 1:
        raise InputError(note)
    if abs(change) >= LARGE_RATE_CHANGE:
        warn(note, DataWarning)


def as_changes(given: Any, assets: Sequence[str], what: str) -> dict[str, float]:
    """Simple returns by asset, and changes by rate or whole curve, checked."""
    moves, factors = numbers_by_asset(given, what), Factors.named(assets)
    check_assets(list(factors.spelt_out(moves)), assets, f"the {what} can name")
    for asset, move in moves.items():
        if asset in factors.rates or factors.on_curve(asset):
            _check_rate_change(asset, move, what)
        elif move <= -1:
            raise InputError(
                f"The {what} move {asset} by {move:.0%}; a price cannot fall by 100% or more. "
                "A fall of 5% is -0.05."
            )
        elif move >= 1:
            wording = "The {what} move {subject} by {move:+.0%}; a rise of 5% is 0.05."
            warn(Note("large_shock", wording, asset, what=what, move=move), DataWarning)
    return moves


def lone_shock(exposure: Exposure, shock: Mapping[str, float]) -> Stress:
    """The other factors stay still."""
    factors = exposure.factors
    shock = as_changes(shock, factors.names, "shocks")
    name = f"{factors.describe(shock)} alone"
    return Stress(exposure, (Move.on(exposure, name, "shock", factors.ordered(shock)),))


def apply_scenarios(scenarios: Any, portfolio: Book | None = None) -> Stress:
    """The book's loss under each of your own scenarios.

    Parameters
    ----------
    scenarios
        Simple returns, and changes in zero rates as fractions. Give a DataFrame with a row a
        scenario, or ``{name: {asset: return}}``. An asset that is left out stays unchanged.
    portfolio
        Equal weights in the scenarios' assets by default.

    Returns
    -------
    Stress
        The loss under each scenario, and the worst of them.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> book = pr.Portfolio({"USD": 0.6, "GBP": 0.4})
    >>> scenarios = {"Dollar rout": {"USD": -0.10}, "Sterling crisis": {"GBP": -0.20}}
    >>> pr.scenarios.apply_scenarios(scenarios, book).losses.round(3).to_dict()
    {'Dollar rout': 0.06, 'Sterling crisis': 0.08}
    """
    if isinstance(scenarios, Mapping):
        scenarios = pd.DataFrame(list(scenarios.values()), list(scenarios))
    frame = pd.DataFrame(labelled_rows(scenarios)).rename(columns=str)
    if frame.empty:
        raise InputError("There are no scenarios.")
    book = as_book(portfolio)
    return listed_stress(frame, book.exposure(book.assets or tuple(frame.columns)))


def listed_stress(frame: pd.DataFrame, exposure: Exposure) -> Stress:
    """``frame`` has a row a scenario, and a column for some of the factors."""
    factors = exposure.factors
    for curve in filter(factors.on_curve, list(frame.columns)):
        whole, frame = frame[curve], frame.drop(columns=curve)
        for rate in factors.on_curve(curve):
            frame[rate] = (
                np.where(frame[rate].isna(), whole, frame[rate]) if rate in frame else whole
            )
    unheld = [name for name in frame.columns if name not in factors.names]
    unnamed = [name for name in factors.names if name not in frame.columns]
    if len(unheld) == len(frame.columns):
        check_assets(unheld, factors.names, "the scenarios name none of those held, which are")
    moves, idle = [], []
    for name, row in frame.fillna(0.0).iterrows():
        given = as_changes(row, list(frame.columns), f"figures of the scenario {name}")
        moves.append(Move.on(exposure, str(name), "listed", factors.ordered(given)))
        if any(given.values()) and not moves[-1].changes.any():
            idle.append(str(name))
    if unheld and unnamed:
        wording = (
            "The scenarios move {subject}, which the book does not hold, and say nothing of "
            "{unnamed}, which it does. Check the names."
        )
        note = Note("scenario_names_differ", wording, ", ".join(unheld), unnamed=", ".join(unnamed))
        warn(note, DataWarning)
    elif idle:
        wording = "These scenarios move nothing that the book holds: {subject}."
        warn(Note("idle_scenarios", wording, ", ".join(idle)), DataWarning)
    remarks = ("An asset that a listed scenario leaves out stays unchanged.",)
    return Stress(exposure, tuple(moves), remarks if unnamed or frame.isna().any(axis=None) else ())
