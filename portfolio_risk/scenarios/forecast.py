"""A forecast of VaR and ES, and the scenarios behind one. Each of the two gives the other."""

from __future__ import annotations

import datetime as dt
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from portfolio_risk.data.door.frames import as_frame, as_table, check_assets, check_values
from portfolio_risk.data.door.review import warn_if_percent
from portfolio_risk.errors import InputError, Note
from portfolio_risk.numerics.arrays import Floats, as_floats
from portfolio_risk.numerics.levels import DEFAULT_LEVELS, Level, Levels, as_level, as_levels
from portfolio_risk.portfolio.book import Book
from portfolio_risk.portfolio.exposure import Exposure
from portfolio_risk.portfolio.spot import as_book
from portfolio_risk.scenarios.contributions import Contributions, split_risk
from portfolio_risk.scenarios.dynamics import Redrawn
from portfolio_risk.scenarios.export import write_scenarios
from portfolio_risk.scenarios.forecast_tables import forecast_tables
from portfolio_risk.scenarios.losses import Losses, SampleLosses, check_reaches
from portfolio_risk.scenarios.optimisation.allocation import Allocation
from portfolio_risk.scenarios.optimisation.goal import Bounds, Goal, minimum_es
from portfolio_risk.scenarios.request import whole_number
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.summary import Result


def no_scenarios(method: str, purpose: str) -> InputError:
    """The refusal of what needs scenarios, by a method that has none."""
    wording = (
        "The method {subject} forecasts the portfolio as a whole, so it has no {purpose}; "
        "use a method that gives scenarios, such as adaptive or copula."
    )
    return InputError(Note("no_scenarios", wording, method, purpose=purpose))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Forecast(Result):
    """VaR and ES over the next ``horizon`` days, as positive losses.

    Made by a fitted model's ``forecast`` or by ``Scenarios.forecast``.

    Attributes
    ----------
    as_of, observations
        The last day of the data used, and the number of returns.
    method, copula
        The model, and its copula family if it has one.
    status
        ``"ok"``, or the simpler models that stood in for fits that failed.
    distribution
        That of the loss: ``var(level)``, ``es(level)``, ``probability(loss)`` and ``sigma()``.
    notes
        What makes the figures doubtful; each was given as a warning.
    levels, horizon
        The confidence levels of the tables, and the days covered.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> forecast = pr.RiskModel().fit(returns).forecast({"USD": 0.6, "GBP": 0.4})
    >>> print(f"VaR {forecast.var(0.99):.2%}, ES {forecast.es(0.975):.2%}")
    VaR 0.72%, ES 0.75%
    """

    levels: tuple[float, ...]
    horizon: int
    as_of: Any
    observations: int
    method: str
    copula: str | None = None
    status: str = "ok"
    exposure: Exposure
    distribution: Losses
    notes: tuple[Note, ...] = ()
    remarks: tuple[str, ...] = ()
    # The moves behind the losses, (factors, scenarios), where the model has them.
    moves: Floats | Redrawn | None = None
    # By level: the errors of (VaR, ES); the bounds of their intervals; the contributions shown.
    errors: Floats | None = None
    intervals: Floats | None = None
    splits: tuple[Contributions, ...] = ()
    first_and_worst_day: tuple[Losses, Losses] | None = None
    # Further JSON keys.
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def assets(self) -> tuple[str, ...]:
        """The assets of the model."""
        return self.exposure.factors.names

    @property
    def unit(self) -> str:
        """``"fraction"`` of value for weights, ``"amount"`` for positions."""
        return self.exposure.unit

    @property
    def value(self) -> float:
        """The net value of the positions; 1 for weights."""
        return self.exposure.value

    def _level(self, given: Level) -> float:
        if isinstance(given, float) and given in self.levels:
            return given
        level = as_level(given)
        if isinstance(self.distribution, SampleLosses):
            check_reaches(self.distribution.count, level)
        return level

    def var(self, level: Level = 0.99) -> float:
        """The loss that is exceeded with probability ``1 − level``."""
        return self.distribution.var(self._level(level))

    def es(self, level: Level = 0.975) -> float:
        """The mean loss in the worst ``1 − level`` of outcomes."""
        return self.distribution.es(self._level(level))

    def _moves_for(self, purpose: str) -> Floats | Redrawn:
        if self.moves is None:
            raise no_scenarios(self.method, purpose)
        return self.moves

    @property
    def scenarios(self) -> Scenarios:
        """The assets' returns behind the figures."""
        kept = self._moves_for("scenarios")
        moves = kept.simulation.moves() if isinstance(kept, Redrawn) else kept
        frame = pd.DataFrame(moves.T, columns=list(self.assets))
        return Scenarios(frame, horizon=self.horizon, as_of=self.as_of)

    def _split(self, exposure: Exposure, levels: Sequence[float]) -> list[Contributions]:
        """Among the holdings of ``exposure``, which is this book in some grouping."""
        return split_risk(exposure, self._moves_for("contributions"), levels, self.distribution)

    def contributions(self, level: Level = 0.975, by: str = "holding") -> Contributions:
        """Each holding's Euler share of VaR and ES, with its stand-alone and incremental risk.

        Parameters
        ----------
        level
            The confidence level.
        by
            `Holdings` can also be split by ``"factor"``, ``"currency"``, ``"risk"`` (currencies
            against interest rates), ``"type"`` or any other column of their table.

        Returns
        -------
        Contributions
            A row a holding or group.
        """
        return self._split(self.exposure.grouped(by), [self._level(level)])[0]

    def with_contributions(self, by: str = "holding") -> Forecast:
        """The same forecast, whose tables and JSON also hold contributions, grouped ``by``."""
        return replace(self, splits=tuple(self._split(self.exposure.grouped(by), self.levels)))

    @property
    def carry(self) -> float | None:
        """What ``Holdings`` earn over the horizon if nothing moves; None for any other book."""
        return self.exposure.carry(self.horizon)

    def figures(self) -> list[dict[str, Any]]:
        """A row a level, keyed as in the JSON."""
        rows = []
        for i, level in enumerate(self.levels):
            var, es = self.var(level), self.es(level)
            var_se, es_se = (None, None) if self.errors is None else self.errors[i].tolist()
            row = {"level": level, "var": var, "es": es, "var_se": var_se, "es_se": es_se}
            row |= {"var_share": self.exposure.share(var), "es_share": self.exposure.share(es)}
            if self.first_and_worst_day:
                first, worst = self.first_and_worst_day
                root = math.sqrt(self.horizon)
                row["sqrt_time_var"] = root * first.var(level)
                row["sqrt_time_es"] = root * first.es(level)
                row |= {"worst_day_var": worst.var(level), "worst_day_es": worst.es(level)}
            if self.intervals is not None:
                names = ("var_low", "var_high", "es_low", "es_high")
                row |= dict(zip(names, self.intervals[i].tolist(), strict=True))
            rows.append(row)
        return rows

    def to_frame(self) -> pd.DataFrame:
        """Every figure, a row a level."""
        return pd.DataFrame(self.figures(), dtype=float).set_index("level")

    def to_dict(self) -> dict[str, Any]:
        risk, held = self.figures(), self.exposure
        counted = {"carry": self.carry, "carry_counted": held.gains is not None}
        for row, split in zip(risk, self.splits, strict=False):
            row |= split.to_dict()
        return {
            "as_of": self.as_of,
            "horizon": self.horizon,
            "assets": list(self.assets),
            "observations": self.observations,
            "method": self.method,
            "copula": {"family": self.copula},
            "status": self.status,
            **self.details,
            "unit": self.unit,
            "value": self.value,
            "exposures": dict(zip(held.holdings, held.values.tolist(), strict=True)),
            **({} if self.carry is None else counted),
            "risk": risk,
        }

    def summary(self) -> Summary:
        span = "the day" if self.horizon == 1 else f"the {self.horizon} days"
        title = (
            f"VaR and ES for {span} after {self.as_of}" if self.as_of is not None else "VaR and ES"
        )
        model = f"{self.copula} copula" if self.copula else self.method
        if model == "copula":
            model = "one marginal, which needs no copula"
        paths = f"; {self.details['paths']:,} paths" if "paths" in self.details else ""
        notes = [
            self.exposure.describe(),
            f"Model: {model}, on {self.observations:,} returns{paths}.",
        ]
        if self.carry is not None:
            notes.append(self.exposure.carry_remark(self.horizon))
        if self.status != "ok":
            notes.append(f"Fallback: {self.status}.")
        refits = self.details.get("bootstrap")
        tables = forecast_tables(self.figures(), self.exposure, self.horizon, refits)
        tables += [split.summary().tables[0] for split in self.splits]
        return Summary(title, tables, [*notes, *self.remarks])


@dataclass(frozen=True, repr=False, eq=False)
class Scenarios(Result):
    """Equally likely moves, from a model or of your own, to measure and optimise a book on.

    Parameters
    ----------
    returns
        Log returns over the horizon: a row a scenario, a column an asset.
    horizon
        The days that they cover.
    as_of
        The day whose prices value positions; by default the latest.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> scenarios = pr.Scenarios(pr.log_returns(pr.sample_prices()).loc["2008":"2009"])
    >>> print(f"{scenarios.forecast({'USD': 0.6, 'GBP': 0.4}).es(0.975):.2%}")
    1.92%
    """

    returns: pd.DataFrame
    _: KW_ONLY
    horizon: int = 1
    as_of: Any = None

    def __post_init__(self) -> None:
        frame = as_frame(as_table(self.returns, "scenarios").reset_index(drop=True), "scenarios")
        finite = np.isfinite(as_floats(frame, "The scenarios"))
        check_values(frame, finite, "scenario return", "a finite number is needed")
        object.__setattr__(self, "returns", frame)
        object.__setattr__(self, "horizon", whole_number(self.horizon, "horizon", 1))
        if isinstance(self.as_of, str | dt.datetime | np.datetime64 | pd.Period):
            day = pd.to_datetime([str(self.as_of)], format="ISO8601", errors="coerce")
            if day.hasnans:
                raise InputError(f"as_of is {self.as_of!r}; write a date as 2024-01-31.")
            object.__setattr__(self, "as_of", day.tz_localize(None)[0].date())
        for asset, typical in (frame.abs().mean() / math.sqrt(self.horizon)).items():
            warn_if_percent(str(asset), typical)

    def moves_for(self, exposure: Exposure) -> Floats:
        """As that book takes them: (factors, scenarios)."""
        return as_floats(self.returns[list(exposure.factors.names)].to_numpy().T)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the returns to ``path``, a ``.csv`` or ``.parquet`` file."""
        write_scenarios(self.returns, path)

    def forecast(self, portfolio: Book | None = None, levels: Levels = DEFAULT_LEVELS) -> Forecast:
        """The ``portfolio``'s sample VaR and ES over these scenarios, at the ``levels``."""
        exposure = as_book(portfolio).exposure(tuple(self.returns.columns), self.as_of)
        exposure = exposure.over(self.horizon)
        levels, values = as_levels(levels), self.moves_for(exposure)
        check_reaches(len(self.returns), levels[-1])
        return Forecast(
            levels=levels,
            horizon=self.horizon,
            as_of=self.as_of,
            observations=len(self.returns),
            method="scenarios",
            exposure=exposure,
            distribution=SampleLosses(exposure.losses(values)),
            moves=values,
        )

    def optimize(
        self,
        portfolio: Book | None = None,
        level: Level = 0.975,
        *,
        bounds: Bounds | Mapping[str, Bounds] = (0.0, 1.0),
        duration: Bounds | None = None,
        limits: Any = None,
        candidates: Any = None,
        hedge: bool | str | Sequence[str] = False,
        max_turnover: float | None = None,
        min_return: float | None = None,
        frontier: int = 0,
        fresh: Scenarios | None = None,
    ) -> Allocation:
        """The fully invested weights of least ES, by Rockafellar and Uryasev's linear programme.

        Parameters
        ----------
        portfolio
            What is held now: the "before" figures and turnover are measured from it. For a
            ``Relative`` book, the ES against the benchmark is minimised.
        bounds
            The lowest and highest weight: one pair for all, or a pair by asset, where ``"*"``
            stands for those not named (else 0 to 1). For ``Holdings``, a name may also be a
            currency or a type, and then bounds its share.
        duration
            The lowest and highest duration of the book, in years.
        limits
            As for ``desk.check_limits``. Those on shares and durations are imposed.
        candidates
            For ``Holdings``, other instruments that may be bought: a table, or a list of
            currencies. The market and the scenarios must have their factors.
        hedge
            Leave the book as it is, and sell currencies forward: those named, or with True all
            that it holds. A bound then concerns the share of a currency that is left open.
        max_turnover
            A limit on Σ|new weight − old weight|; moving 10% from one asset to another is 0.2.
        min_return
            A floor on the mean simple return over the horizon.
        frontier
            How many points to trace, from the least ES to the highest mean return.
        fresh
            Other scenarios from the same model to measure on. Without them the reported ES is
            that of the scenarios optimised, which flatters it.
        level
            That of the ES.

        Returns
        -------
        Allocation
            The new weights, with the risk before and after.
        """
        if hedge and candidates is not None:
            raise InputError("A hedge leaves the book as it is, so it takes no candidates.")
        sold = [] if hedge is True else [hedge] if isinstance(hedge, str) else list(hedge or ())
        factors = tuple(self.returns.columns)
        menu = as_book(portfolio).menu(factors, self.as_of, candidates, sold if hedge else None)
        level, exposure = as_level(level), menu.exposure
        check_reaches(len(self.returns), level)
        if fresh is not None:
            check_assets(exposure.factors.names, list(fresh.returns), "the fresh scenarios have")
            check_reaches(len(fresh.returns), level)
            if fresh.horizon != self.horizon:
                raise InputError(
                    f"The fresh scenarios have a horizon of {fresh.horizon}, not {self.horizon}."
                )
        return minimum_es(
            self.moves_for(exposure),
            None if fresh is None else fresh.moves_for(exposure),
            menu,
            Goal(level, bounds, duration, limits, max_turnover, min_return, frontier),
            self.horizon,
            self.as_of,
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "as_of": self.as_of,
            "horizon": self.horizon,
            "returns": self.returns.to_dict("list"),
        }

    def summary(self) -> Summary:
        columns = ["Mean", "Std. dev.", "1%", "99%"]
        rows = [[a, r.mean(), r.std(), *r.quantile([0.01, 0.99])] for a, r in self.returns.items()]
        table = Table("Log returns", ["Asset", *columns], rows, dict.fromkeys(columns, ".3%"))
        return Summary(f"{len(self.returns):,} scenarios of {self.horizon}-day returns", [table])
