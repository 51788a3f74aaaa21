"""A copula fitted to uniforms, beside the families that it beat."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from portfolio_risk.copulas.base import Copula, check_count
from portfolio_risk.copulas.catalogue import CRITERIA
from portfolio_risk.copulas.equations import estimated_margins, known_margins
from portfolio_risk.copulas.storage import read_notes, restore
from portfolio_risk.copulas.uniforms import Uniforms, inside
from portfolio_risk.errors import InputError, Note, check_choice
from portfolio_risk.numerics.arrays import Floats
from portfolio_risk.tables.summary import Result, Summary
from portfolio_risk.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

# The status of a copula whose parameters were not estimated from these uniforms.
GIVEN = "given"
# A summary has the standard errors of up to this many variables; they cost d⁴ or more to compute.
MOST_WITH_ERRORS = 10
ERROR_COLUMNS = ("parameter", "estimate", "se", "two-stage se")
ERROR_FORMATS = dict.fromkeys(ERROR_COLUMNS, ".4f")
ERRORS_NOTE = (
    "The standard error (se) takes the marginals as known. The two-stage se allows for their "
    "estimation: use it for a confidence interval."
)
MOVING_NOTE = (
    "The standard error (se) takes the marginals and the long-run correlations as known, so it may "
    "be too small. A DCC copula has no two-stage se."
)
SCORE_FORMATS = dict.fromkeys(("loglik", "AIC", "BIC"), ".2f")


def penalty(criterion: str, observations: int) -> float:
    """What one parameter costs."""
    return 2.0 if criterion == "aic" else math.log(observations)


@dataclass(frozen=True, repr=False, eq=False)
class FittedCopula(Result):
    """A copula with the likelihood of its fit. `fit_copula` makes one.

    Attributes
    ----------
    copula
        The distribution itself: its density, CDF and draws.
    names
        The variables, in the order of the copula's columns.
    observations, loglik
        The rows fitted, and their log-likelihood.
    status
        ``"converged"``, or the bound at which the fit ended.
    criterion
        What the ranking goes by.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> fitted = pr.RiskModel().fit(returns).copula
    >>> {each.family: round(each.aic) for each in fitted.ranking[:3]}
    {'t': -243, 'gaussian': -150, 'gumbel': -90}
    """

    copula: Copula
    names: tuple[str, ...]
    observations: int
    loglik: float
    status: str
    criterion: str
    # The uniforms fitted and, after them, any that a moving copula was carried through.
    u: Floats
    doubts: tuple[Note, ...] = ()
    rivals: tuple["FittedCopula", ...] = ()
    fallback: str = ""  # what stood in if every family asked for failed
    # The labels of the rows, if the uniforms came with any.
    index: Any = None

    @property
    def family(self) -> str:
        """The name that ``--copula`` knows it by."""
        return self.copula.family

    @property
    def notes(self) -> tuple[str, ...]:
        """What makes the fit doubtful, as sentences."""
        return tuple(map(str, self.doubts))

    @property
    def uniforms(self) -> "pd.DataFrame":
        """What the copula was fitted to, and any days that it was carried through since."""
        import pandas as pd

        return pd.DataFrame(self.u.T, self.index, list(self.names), copy=True)

    @property
    def params(self) -> dict[str, Any]:
        """By name, such as ``theta``, ``corr`` and ``nu``; a DCC adds ``a``, ``b``, ``target``."""
        return self.copula.params

    @cached_property
    def se(self) -> dict[str, Any]:
        """Standard errors from the Hessian, NaN at a bound. They take the margins as known."""
        return {} if self.status == GIVEN else self.copula.standard_errors(self.data, known_margins)

    @cached_property
    def se_two_stage(self) -> dict[str, Any]:
        """Standard errors that count the estimation of the margins, from the Godambe matrix.

        They are NaN at a bound and for a DCC.
        """
        if self.status == GIVEN:
            return {}
        return self.copula.standard_errors(self.data, estimated_margins)

    @property
    def aic(self) -> float:
        """2k − 2 loglik, with k parameters."""
        return self.score("aic")

    @property
    def bic(self) -> float:
        """k log n − 2 loglik, with k parameters."""
        return self.score("bic")

    @property
    def ranking(self) -> tuple["FittedCopula", ...]:
        """Every family tried, best first."""
        return (self, *self.rivals)

    def correlations(self) -> "pd.DataFrame":
        """A DCC's correlations: a column for each pair, and a row for each row of the uniforms.

        A row is forecast from the rows before it. Tomorrow's matrix is ``params["corr"]``.
        """
        import pandas as pd

        path = self.copula.correlation_path(Uniforms(self.u))
        if path is None:
            raise InputError(
                f"The {self.family} copula does not move over time; fit dcc-t or dcc-gaussian."
            )
        pairs = zip(*np.triu_indices(len(self.names), 1), strict=True)
        columns = {f"{self.names[i]}/{self.names[j]}": path[:, i, j] for i, j in pairs}
        return pd.DataFrame(columns, index=self.index)

    def summary(self) -> Summary:
        title = f"{self.family} copula of {len(self.names)} variables, {self.observations:,} rows"
        return Summary(title, self._tables(), self.notes)

    def to_dict(self) -> dict[str, Any]:
        entries = [fit.entry() for fit in self.ranking]
        if self._shows_errors:
            entries[0] |= {"se": listed(self.se), "se_two_stage": listed(self.se_two_stage)}
        return {"selected": self.family, "copulas": entries}

    @property
    def _shows_errors(self) -> bool:
        return len(self.names) <= MOST_WITH_ERRORS and bool(self.se)

    def error_rows(self) -> list[list[Any]]:
        """Each parameter that has a standard error, under ``ERROR_COLUMNS``."""
        figures = self.params, self.se, self.se_two_stage
        rows = []
        if "corr" in self.se:
            for i, j in zip(*np.triu_indices(len(self.names), 1), strict=True):
                pair = f" {self.names[i]}/{self.names[j]}" * (len(self.names) > 2)
                rows.append([f"rho{pair}", *(float(each["corr"][i, j]) for each in figures)])
        return rows + [[k, *(each[k] for each in figures)] for k in self.se if k != "corr"]

    @property
    def data(self) -> Uniforms:
        """The rows that were fitted."""
        return Uniforms(self.u[:, : self.observations])

    def score(self, criterion: str) -> float:
        """The fit's ``"aic"`` or ``"bic"``, as ``criterion`` says. Lower is better."""
        return self.copula.free_parameters * penalty(criterion, self.observations) - 2 * self.loglik

    def entry(self) -> dict[str, Any]:
        """One item of the JSON list ``copulas``."""
        return {
            "family": self.family,
            "assets": list(self.names),
            "params": listed(self.params),
            "loglik": self.loglik,
            "aic": self.aic,
            "bic": self.bic,
            "status": self.status,
            **self.copula.details(self.names),
        }

    def _tables(self) -> list[Table]:
        rows = [
            [fit.family, describe(fit.params), fit.loglik, fit.aic, fit.bic, fit.status]
            for fit in self.ranking
        ]
        title = f"Copulas, ranked by {self.criterion.upper()}" if self.rivals else "Copula"
        columns = ["family", "parameters", "loglik", "AIC", "BIC", "status"]
        tables = [Table(title, columns, rows, SCORE_FORMATS), *self.copula.tables(self.names)]
        if self._shows_errors:
            title = f"Standard errors of the {self.family} copula"
            note = MOVING_NOTE if self.copula.moves else ERRORS_NOTE
            tables.append(Table(title, ERROR_COLUMNS, self.error_rows(), ERROR_FORMATS, note))
        return tables

    def labelled(self, index: Any) -> "FittedCopula":
        """The same fit, with these labels on the rows of its uniforms."""
        return dataclasses.replace(self, index=index)

    def advance(self, u_new: Floats) -> "FittedCopula":
        """The same parameters, with a moving correlation carried through further days."""
        if not self.copula.moves or not u_new.size:
            return self
        u_new = inside(u_new.copy())
        u = np.hstack([self.u, u_new])
        return dataclasses.replace(self, copula=self.copula.advance(u_new), u=u, index=None)

    def state(self) -> dict[str, Any]:
        return {
            "copula": self.copula.state(),
            "observations": self.observations,
            "loglik": self.loglik,
            "status": self.status,
            "criterion": self.criterion,
            "notes": [note.to_dict() for note in self.doubts],
            "fallback": self.fallback,
            "rivals": [fit.state() for fit in self.rivals],
        }

    @classmethod
    def from_state(
        cls, state: Mapping[str, Any], u: Floats, names: tuple[str, ...]
    ) -> "FittedCopula":
        copula = restore(state["copula"])
        if copula.dim != len(names):
            raise InputError(f"The copula has {copula.dim} variables for {len(names)} assets.")
        check_choice("criterion", state["criterion"], CRITERIA)
        observations = check_count("The copula's observations", state["observations"], 1)
        if observations > u.shape[1]:
            raise InputError(f"The copula has {observations} observations of {u.shape[1]} days.")
        return cls(
            copula,
            tuple(names),
            observations,
            float(state["loglik"]),
            str(state["status"]),
            state["criterion"],
            inside(u.copy()),
            read_notes(state["notes"]),
            tuple(cls.from_state(rival, u, names) for rival in state["rivals"]),
            str(state["fallback"]),
        )


def listed(params: Mapping[str, Any]) -> dict[str, Any]:
    return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in params.items()}


def scalars(params: Mapping[str, Any]) -> dict[str, float]:
    """The parameters that are one number; the correlation of two variables is ``rho``."""
    rho = {"rho": float(params["corr"][0, 1])} if np.shape(params.get("corr", 0)) == (2, 2) else {}
    return rho | {name: value for name, value in params.items() if isinstance(value, float)}


def describe(params: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} {value:.4g}" for name, value in scalars(params).items())
