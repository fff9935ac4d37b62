"""The figures of Bozer and Kim (1994), and the command that recomputes them."""

import pytest

import tbsmip
from tbsmip.studies import published, reproduction


def test_every_model_figure_matches_to_its_printed_digits():
    figures = list(reproduction.model_figures())
    assert len(figures) == 8 + 5 + 3 + 2 * 10
    assert [each for each in figures if not each.matches] == []


def test_enumeration_finds_the_ten_best():
    top = tbsmip.solve(tbsmip.load("layout1-flow2"), solver="enumeration", top=10).top
    assert [each.batches for each in top] == [row.batches for row in published.TEN_BEST]
    assert [each.objective for each in top] == pytest.approx([row.model for row in published.TEN_BEST], abs=0.001)


def test_reproduce_matches_the_simulated_figures_too(cli):
    outcome = cli("reproduce", "--json")
    assert [each for each in outcome.json["figures"] if not each["matches"]] == []
    assert (outcome.status, outcome.json["matches"], len(outcome.json["figures"])) == (0, True, 55)


def test_reproduce_fails_on_a_mismatch_and_states_its_limits(cli, monkeypatch):
    monkeypatch.setattr(published, "OPTIMA", (published.Optimum(3, (2, 3, 3, 2, 2, 2), 44.02),))
    monkeypatch.setattr(reproduction, "simulated_figures", lambda callback: [])
    monkeypatch.setattr(published, "GENETIC_FLEETS", ())
    outcome = cli("reproduce")
    assert outcome.status == 1
    assert [line.split()[-4:] for line in outcome.out.splitlines() if "NO" in line] == [
        ["44.02", "44.01083", "0.005", "NO"]
    ]
    assert "recovered" in outcome.out
    assert "Layouts 2 and 3 cannot be reproduced" in outcome.out
