import numpy as np
import pytest

from portfolio_risk import copulas
from portfolio_risk.copulas import fit_copula, pseudo_observations


def test_the_gaussian_errors_have_their_closed_forms():
    """From ranks, n var(ρ) is (1 − ρ²)²; with known margins it is that over 1 + ρ²."""
    n, rho = 2**14, 0.7
    fit = fit_copula(
        pseudo_observations(copulas.GaussianCopula(rho).sample(n, sobol=True)), "gaussian"
    )
    from_ranks = (1 - rho**2) / np.sqrt(n)
    assert fit.se_two_stage["corr"][0, 1] == pytest.approx(from_ranks, rel=0.02)
    assert fit.se["corr"][0, 1] == pytest.approx(from_ranks / np.hypot(1, rho), rel=0.02)


@pytest.mark.parametrize("family", ["clayton", "joe-180"])
def test_the_two_stage_error_is_the_spread_of_estimates_from_ranks(build, family):
    samples = build(family, dim=3).sample(400 * 300).reshape(400, 300, 3)
    fits = [fit_copula(pseudo_observations(u), family) for u in samples]
    spread = np.std([fit.params["theta"] for fit in fits])
    assert np.mean([fit.se_two_stage["theta"] for fit in fits[:40]]) == pytest.approx(
        spread, rel=0.1
    )
    assert np.mean([fit.se["theta"] for fit in fits[:40]]) < 0.8 * spread


def test_the_two_stage_error_is_advised_only_where_there_is_one(any_fit):
    if "Standard errors" in (text := str(any_fit.summary())):
        assert ("confidence interval" in " ".join(text.split())) == (not any_fit.copula.moves)


def test_every_fit_has_both_kinds_of_error_but_a_dcc_and_a_vine(any_fit):
    assert any_fit.se_two_stage.keys() == any_fit.se.keys()
    for *_, se, two_stage in any_fit.error_rows():
        if any_fit.copula.moves or np.isnan(se):
            assert np.isnan(two_stage)
        else:
            assert 0.7 < two_stage / se < 2.5
