"""The adaptive model where a daily score does not reach: broken pegs, time zones, an optimiser.

Run: python -m benchmarks.adaptive [pegs] [time-zones] [least-es] [least-es-daily] [year]
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd
from scipy import stats

import portfolio_risk as pr
from benchmarks.books import SHARED, stocks
from benchmarks.measure import show, show_targets
from portfolio_risk.models import Adaptive, Window
from portfolio_risk.scenarios.request import Request

WINDOW, PATHS, LEVEL, MONTH = 1000, 8192, 0.975, 21
FLOAT, SEEDS = 0.006, 40
DAYS = pd.bdate_range("2010-01-01", periods=WINDOW).date
DAYS_AFTER = (3, 10, 20, 60, 250)


def var(values, weights, horizon=1):
    """As a backtest would forecast the days after these, of which the first columns are held."""
    names = tuple(f"A{i}" for i in range(values.shape[1]))
    fitted = Adaptive().fit_window(Window(values[-WINDOW:].T.copy(), names, DAYS))
    exposure = fitted.exposure(pr.Portfolio(dict(zip(names, weights, strict=False))))
    return fitted.measure(exposure, Request((LEVEL,), horizon, PATHS, 0)).var(LEVEL)


def broken_peg(rng, noise, jump, setting):
    """Log returns, and the weights of a book that holds the peg alone."""
    days = WINDOW + max(DAYS_AFTER) + 1
    own, others = FLOAT * rng.normal(size=(days, 1)), FLOAT * rng.normal(size=(days, 4))
    own[:WINDOW] *= noise
    own[WINDOW] += jump
    if setting == "alone":
        return own, [1]
    if setting == "among five":
        return np.hstack([own, others + others[:, :1]]), [1]
    return np.hstack([own + others[:, :1], others[:, :1]]), [1, -1]


def pegs():
    truth, rows = -np.expm1(-FLOAT * stats.norm.ppf(LEVEL)), []
    for setting in ("alone", "among five", "as a spread"):
        for noise, jump in [(0, 0), (0.02, 0), (0.1, 0), (0, -0.15), (0.02, -0.15), (0.02, 0.4)]:
            markets = [
                broken_peg(np.random.default_rng(s), noise, jump, setting) for s in range(SEEDS)
            ]
            medians = [
                np.median(
                    [var(values[: WINDOW + 1 + days], weights) for values, weights in markets]
                )
                for days in DAYS_AFTER
            ]
            rows.append([setting, noise, jump, *np.divide(medians, truth)])
    columns = ["Held", "Noise of the peg", "Jump", *(f"Day {days}" for days in DAYS_AFTER)]
    show("Median VaR over the true VaR after a peg gives way", columns, rows)
    later = np.array([row[4:] for row in rows if row[0] != "as a spread"])
    return [
        ("A peg held, least from day 10", later.min(), "≥", 0.7),
        ("A peg held, most from day 10", later.max(), "≤", 1.5),
    ]


def closing_apart(rng, days, correlation=0.9, fifths=2):
    """Two prices whose closes are so many fifths of a day apart."""
    shape = [[1, correlation], [correlation, 1]]
    steps = rng.multivariate_normal([0, 0], shape, 5 * days + fifths) * FLOAT / np.sqrt(5)
    closes = steps[fifths:, 0], steps[: 5 * days, 1]
    return np.column_stack([moves.reshape(days, 5).sum(axis=1) for moves in closes])


def time_zones():
    days = np.array([1, 10])
    daily, truth = FLOAT * np.sqrt(2 * days - 2 * 0.9 * (days - 0.4)) * stats.norm.ppf(LEVEL)
    markets = (closing_apart(np.random.default_rng(seed), WINDOW) for seed in range(5 * SEEDS))
    ratios = np.array([var(values, [1, -1], 10) for values in markets]) / truth
    row = [*np.quantile(ratios, [0.05, 0.5, 0.95]), np.mean(np.abs(ratios - 1) <= 0.2)]
    columns = ["5% of markets", "Median", "95% of markets", "Share within 20%"]
    row.append(np.sqrt(10) * daily / truth)
    columns.append("The true day × √10")
    show("Ten-day VaR of a spread across time zones, over the truth", columns, [row])
    return [("Median error across time zones, %", 100 * abs(row[1] - 1), "≤", 20)]


def least_es(daily=False):
    """Long weights chosen every month, against that day's VaR, or against each later day's."""
    if not SHARED.is_dir():
        return []
    returns, hits = pr.log_returns(stocks().dropna()), []
    for start in range(WINDOW, len(returns) - MONTH + 1, MONTH):
        fitted = Adaptive().fit(returns.iloc[start - WINDOW : start])
        weights = fitted.optimize(level=LEVEL, paths=PATHS).weights
        book, month = pr.Portfolio(weights), returns.iloc[start - WINDOW : start + MONTH]
        if daily:
            run = pr.rolling_backtest(Adaptive(), month, book, levels=LEVEL, paths=2048, jobs=1)
            limit = run.rows[f"var_{LEVEL}"].to_numpy()
        else:
            limit = fitted.forecast(book, levels=LEVEL, paths=2048).var(LEVEL)
        hits += list((np.expm1(month.tail(MONTH)) @ pd.Series(weights)).to_numpy() < -limit)
    which = "each day's VaR" if daily else "the VaR of the day of choice"
    return [(f"Least ES: % of {len(hits):,} days past {which}", 100 * np.mean(hits), "≤", 3.5)]


def year():
    rng = np.random.default_rng(0)
    fitted = Adaptive().fit(FLOAT * (rng.normal(size=(WINDOW, 50)) + rng.normal(size=(WINDOW, 1))))
    fitted.forecast(horizon=2, paths=PATHS)
    began = time.process_time()
    fitted.forecast(horizon=250)
    return [("Seconds for a year of 50 factors", time.process_time() - began, "≤", 60)]


STUDIES = {
    "pegs": pegs,
    "time-zones": time_zones,
    "least-es": least_es,
    "least-es-daily": lambda: least_es(daily=True),
    "year": year,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", pr.RiskWarning)
    show_targets("Targets", [row for name in sys.argv[1:] or STUDIES for row in STUDIES[name]()])
