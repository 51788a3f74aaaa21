import numpy as np

from portfolio_risk.backtest import read_forecasts


def test_dated_records_are_sorted_but_not_cleaned(write):
    table = read_forecasts(
        write(
            """
            Desk 4
            Date;P&L;VaR 99%;Limit;Model
            15.01.2024;-1.200,5;;5;t
            13.01.2024;0;2.000,0;5;t
            13.01.2024;(300,5);2.100,0;5;gaussian
            """
        )
    )
    assert list(table) == ["P&L", "VaR 99%", "Limit"]
    assert list(table.index.day) == [13, 13, 15]
    np.testing.assert_array_equal(table, [[0, 2000, 5], [-300.5, 2100, 5], [-1200.5, np.nan, 5]])


def test_undated_amounts_in_the_range_of_serials_are_not_dates(write):
    amounts = np.random.default_rng(0).integers(30_000, 50_000, 100)
    table = read_forecasts(write("var,pnl\n" + "".join(f"{amount},-5\n" for amount in amounts)))
    assert list(table["var"]) == list(amounts)
    assert list(table.index) == list(range(1, 101))


def test_a_missing_file_of_forecasts_does_not_suggest_the_sample(cli):
    assert cli("check", "absent.csv").err.endswith("absent.csv: no such file; check the path.\n")


def test_holdings_with_no_names_are_refused(cli, write):
    run = cli("forecast", "--sample", "--weights", write("weight\n0.5\n0.5\n"))
    assert run.code == 2
    assert "have no names" in run.err
