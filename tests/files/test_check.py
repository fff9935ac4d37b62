"""`tbsmip check`."""

from pathlib import Path

import pytest

import tbsmip

EVERY_KEY = Path(__file__).parent / "every_key" / "plant.toml"


def test_it_shows_each_column_and_what_was_passed_over(cli, folder):
    source = folder(parts="Part number,Demand (per hour),Colour,route\nShaft,30,red,In > Lathe > Out\n")
    outcome = cli("check", source, "--json")
    columns = {use["header"]: use for use in outcome.json["columns"] if use["table"] == "parts"}
    assert [columns[header]["key"] for header in ("Part number", "Demand (per hour)", "Colour")] == [
        "name",
        "demand",
        "",
    ]
    assert "hour" in columns["Demand (per hour)"]["unit"]
    assert [item["text"] for item in outcome.json["unused"]] == ["Colour"]
    assert (outcome.status, outcome.err) == (0, f"warning: {outcome.json['warnings'][0]}\n")
    assert 'parts.csv: the column "Colour"' in cli("check", source).out


def test_it_shows_the_defaults_in_force():
    defaults = {(found.table, found.key): found for found in tbsmip.check(EVERY_KEY).defaults}
    assert (defaults["fleet", "travel_scv"].value, ("fleet", "peak") in defaults) == ("1", False)
    assert (defaults["stations", "availability"].count, defaults["stations", "availability"].entries) == (1, 2)


def test_the_loads_are_those_worked_out_by_hand():
    found = tbsmip.check(EVERY_KEY)
    loads = {plan.plan: plan for plan in found.loads}
    assert found.stations[1].running == pytest.approx(0.15 * 2 / 0.95)
    for plan, lots in (("smallest", (100, 30)), ("largest", (100, 90)), ("today", (200, 30))):
        setups = 20 * (0.1 / lots[0] + 0.05 / lots[1])
        assert loads[plan].stations[1] == pytest.approx((0.3 + setups) / 0.95)
    assert loads["largest"].stations[2] == pytest.approx(0.1 / 100 * 3 * 12)
    assert loads["today"].trips == pytest.approx(0.1 / 20 * (3 + 1 / 4) + 0.05 / 30 * 2 + 0.05)


def test_an_overloaded_station_and_an_unlikely_value_are_shown(cli, document):
    outcome = cli("check", document(fleet="speed = 1.5", parts='name = "A"\ndemand = 2\nroute = "In > Lathe > Out"'))
    assert "200.0%  overloaded" in outcome.out
    assert (outcome.status, "very slow for a vehicle" in outcome.err) == (0, True)


@pytest.mark.parametrize("name", ["flows", "workshop", "jobshop-100a"])
def test_a_shipped_plant_has_no_warning(cli, name):
    outcome = cli("check", name)
    assert (outcome.status, outcome.err, "Trips an hour" in outcome.out) == (0, "", True)


def test_a_faulty_file_is_refused_with_the_notes_that_may_explain_it(cli, folder):
    outcome = cli("check", folder(stations="name,kind,Cycle\nIn,io,\nLathe,,1\nOut,io,\n"))
    assert (outcome.status, '"Cycle"' in outcome.err, 'no time at "Lathe"' in outcome.err) == (2, True, True)


def test_the_loads_come_first(cli):
    paragraphs = cli("check", "lot-shop").out.split("\n\n")
    titles = [paragraph.splitlines()[0] for paragraph in paragraphs[1:4]]
    assert titles == ["Stations' loads", "The fleet's work, in vehicles kept busy", "Settings"]
