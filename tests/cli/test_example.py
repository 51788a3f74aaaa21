import numpy as np
import pytest

import portfolio_risk as pr


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return pr.write_example(tmp_path_factory.mktemp("example") / "book").folder


def test_the_examples_curves_look_like_a_markets(folder):
    with pytest.warns(pr.DataWarning, match="Simulated series"):
        curve = pr.read_curve(folder / "usd_curve.csv", "USD")
    moves = curve.moves
    assert (
        curve.kind == "zero" and -0.01 < curve.zero.min(axis=None) < curve.zero.max(axis=None) < 0.1
    )
    assert 4e-4 < moves["USD:10Y"].std() < 8e-4
    shares = np.linalg.eigvalsh(moves.cov())[::-1] / moves.var().sum()
    assert 0.7 < shares[0] < 0.95 and shares[:3].sum() > 0.98
    assert (moves["USD:10Y"] ** 2).autocorr() > 0.05


def test_every_output_from_a_simulated_series_says_so(folder, cli, tmp_path):
    files = {kind: tmp_path / f"out.{kind}" for kind in ("md", "tex", "svg")}
    options = ("--markdown", files["md"], "--latex", files["tex"], "--plot", files["svg"])
    arguments = ("forecast", folder / "rates.csv", "--method", "historical", "--json")
    notes = cli(*arguments, "--weights", "GOLD=1", *options).json["notes"]
    assert [note["kind"] for note in notes] == ["simulated"]
    assert all("Simulated series" in path.read_text("utf-8") for path in files.values())
    assert cli(*arguments, "--weights", "USD=1").json["notes"] == []


def test_the_example_is_the_same_each_time_and_overwrites_no_edit(folder, cli):
    assert "holdings.csv" in cli("example", folder, "--json").json["files"]
    refused = cli("example", folder, "--seed", 1)
    assert refused.code == 2 and "exists and differs" in refused.err


def test_the_examples_command_runs_with_no_other_warning(folder, cli, monkeypatch):
    monkeypatch.chdir(folder)
    command = cli("example", ".", "--json").json["command"]
    found = cli(*command.split()[1:], "--paths", 8_192, "--json").json
    assert {note["kind"] for note in found["notes"]} == {"simulated"}
    assert 0.002 < found["risk"][-1]["var"] / found["value"] < 0.02


def test_the_examples_options_stress_the_book_itself(folder, cli):
    line = ["stress", "--config", folder / "desk.toml", "--others", "unchanged", "--shock"]
    rates = cli("value", "--config", folder / "desk.toml", "--json").json["key_rates"]
    dv01 = sum(size for name, size in rates.items() if name.startswith("USD"))
    assert cli(*line, "USD:curve=1bp", "--json").json["worst_loss"] == pytest.approx(dv01, rel=1e-3)
    assert "write 100bp" in cli(*line, "USD:curve=100").err


def test_a_typed_curve_replaces_that_of_its_own_currency_alone(folder, cli):
    line = ["value", "--config", folder / "desk.toml", "--json"]
    typed = cli(*line, "--curve", f"gbp={folder / 'usd_curve.csv'}").json["currencies"]
    own = cli(*line).json["currencies"]
    assert [code for code in own if own[code] != typed[code]] == ["GBP"]


def test_an_asset_that_the_files_lack_is_named_and_can_be_left_out(cli, tmp_path):
    book = tmp_path / "holdings.csv"
    book.write_text("name,type,currency,face,series\nCash,cash,USD,1000,\nBars,asset,USD,5,GOLD\n")
    value = ["value", "--sample", "--holdings", book]
    refused = cli(*value)
    assert refused.code == 2 and "row 3" in refused.err and "no prices for GOLD" in refused.err
    skipped = cli(*value, "--skip-unsupported", "--json").json["skipped"]
    assert [each["name"] for each in skipped] == ["Bars"]


def test_the_simulated_series_of_several_files_share_one_warning(folder, cli):
    [said] = cli("value", "--config", folder / "desk.toml").err.splitlines()
    assert all(name in said for name in ("Simulated", "USD curve", "JPY curve", "GOLD"))


def test_ounces_and_values_are_not_shown_as_amounts_of_a_currency(folder, cli):
    run = cli("forecast", "--config", folder / "desk.toml", "--method", "historical")
    printed = " ".join(run.out.split())
    assert "asset GOLD 150,000" in printed and "By currency, in EUR: USD " in printed
