"""Fits by rugarch, and the published benchmarks."""

import json

import pandas as pd
import pytest

from portfolio_risk.marginals import Marginal


@pytest.fixture(scope="module")
def rugarch(shared):
    series = dict(pd.read_csv(shared / "reference/sample_returns.csv", index_col=0) / 100)
    series["BMW"] = pd.read_csv(shared / "data/benchmarks/bmw.csv").iloc[:, -1]
    fits = json.loads((shared / "reference/margins.json").read_text())["fits"]
    return [(fit, series[fit["series"]].to_numpy()) for fit in fits]


@pytest.mark.parametrize("number", range(25))
def test_a_fit_matches_rugarchs(rugarch, number):
    theirs, returns = rugarch[number]
    ours = Marginal(**{key: theirs[key] for key in ("arma", "vol", "order", "dist")}).fit(returns)
    # The accuracies that docs/marginals.md claims. rugarch starts APARCH's recursion differently.
    loglik, sigma, se = (2.0, 2e-3, 0.07) if theirs["vol"] == "aparch" else (0.012, 2e-4, 0.012)
    assert ours.loglik > theirs["loglik"] - loglik
    assert ours.sigma_next == pytest.approx(theirs["sigma_next"], rel=sigma)
    assert ours.persistence == pytest.approx(theirs["persistence"], abs=0.002)
    assert not ours.status.startswith(("fallback", "stopped"))
    identified = dict(theirs["se_recomputed"])
    if ours.to_dict()["roots_cancel"]:
        del identified["ar1"], identified["ma1"]
    assert {name: ours.se[name] for name in identified} == pytest.approx(identified, rel=se)


def test_dem_gbp_gives_the_figures_of_fiorentini_calzolari_and_panattoni(shared):
    returns = pd.read_csv(shared / "data/benchmarks/dem_gbp.csv").iloc[:, 0] / 100
    fit = Marginal((0, 0), "garch", dist="normal", tolerance=1e-10).fit(returns)
    params = [-0.00619041, 0.0107613, 0.153134, 0.805974]
    hessian = [0.00846212, 0.00285271, 0.0265228, 0.0335527]
    robust = [0.00918935, 0.00649319, 0.0535317, 0.0724614]
    assert list(fit.params.values()) == pytest.approx(params, rel=1e-5)
    assert list(fit.se.values()) == pytest.approx(hessian, rel=1e-5)
    assert list(fit.se_robust.values()) == pytest.approx(robust, rel=1e-5)
    assert fit.loglik == pytest.approx(-1106.608, abs=5e-4)
    assert fit.status == "converged"


def test_the_nikkei_gives_laurents_figures(shared):
    returns = pd.read_csv(shared / "data/benchmarks/nikkei.csv").iloc[:, -1] / 100
    fit = Marginal((0, 0), "aparch", dist="normal", tolerance=1e-10).fit(returns)
    published = [0.04016, 0.04028, 0.15189, 0.46892, 0.84713, 1.33403]
    assert list(fit.params.values()) == pytest.approx(published, rel=1e-4)
    assert fit.status == "converged"
