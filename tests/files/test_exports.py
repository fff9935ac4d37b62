"""Small files laid out as real exports are, each of which was once misread or refused. See `shop` for the values."""

import pytest

import tbsmip

SHAFT = ("Dock", "Saw", "Lathe", "Dock")
METRES = [0, 30, 50, 30, 0, 20, 50, 20, 0]


def distances(plant):
    return [distance for row in plant.distances.matrix for distance in row]


@pytest.mark.parametrize(
    ("export", "times", "warning"),
    [
        ("unit-column-dropped", [0.6, 0.9], None),
        ("unit-above-header", [0.6, 0.9], None),
        ("unit-header-twice", [0.5, 0.6], None),
        ("base-quantity", [0.5, 0.6], None),
        ("demand-unit-dropped", [0.5, 0.6], None),
        ("id-headers", [0.5, 0.6], "guessed: "),
        ("sap-sequence", [0.5, 0.6], None),
        ("setup-per-batch", [0.5, 0.6], None),
        ("aisle-header-message", [0.5, 0.6], "are taken as two-way"),
        ("code-and-name", [0.5, 0.6], 'not used: in parts.csv, the column "Name"'),
        ("operation-text-digit", [0.5, 0.6], 'not used: in routes.csv, the column "Operation"'),
        ("routes-for-other-parts", [0.5, 0.6], 'the routings of "Old" are passed over'),
        ("machine-count-dropped", [0.5, 0.6], 'the column "Capacity" (is it machines?)'),
        ("hidden-sheet-wins", [0.8, 0.9], 'not used: the sheet "routes" (hidden)'),
        (
            "header-beats-row-unit",
            [0.5, 0.6],
            'D3: for "time (min)", the unit column says "h" but the header says "min"',
        ),
    ],
)
def test_the_shaft(shop, read, export, times, warning):
    outcome = read(shop(export))
    [part] = outcome.plant.parts
    assert (part.name, part.demand, part.route, part.times) == ("Shaft", 1, SHAFT, pytest.approx(times))
    assert distances(outcome.plant) == METRES
    others = [found for found in outcome.warnings if not (warning and warning in found)]
    assert len(outcome.warnings) - len(others) == bool(warning)
    assert [": guessed: " in other for other in others] == [True] * (export == "aisle-header-message")


def test_a_setup_per_batch_is_a_setup(shop):
    assert tbsmip.load(shop("setup-per-batch")).parts[0].setups == (0.2, 0.2)


@pytest.mark.parametrize("export", ["uom-aisles", "chart-unit-dropped"])
def test_distances_in_feet(shop, export):
    assert distances(tbsmip.load(shop(export))) == pytest.approx([0.3048 * feet for feet in METRES])


@pytest.mark.parametrize(
    ("export", "times", "setup"),
    [
        ("sequence-id", (2, 3), 0),
        ("strict-workbook", (2, 3), 0),
        ("empty-fill-style", (2, 3), 0),
        ("merged-cells", (2, 3), 10),
        ("unit-in-number-format", (6, 3), 0),
    ],
)
def test_two_parts(shop, read, export, times, setup):
    outcome = read(shop(export))
    plant = outcome.plant
    assert (outcome.doubts, outcome.unused) == ([], "")
    assert [(part.route, part.times) for part in plant.parts] == [
        (("Dock", "Saw", "Mill", "Dock"), times),
        (("Dock", "Mill", "Dock"), (4,)),
    ]
    assert [station.setup for station in plant.stations] == [0, setup, setup]


def test_a_time_for_a_batch_size(shop, read):
    outcome = read(shop("time-for-a-batch-size"))
    assert [part.times for part in outcome.plant.parts] == [(0.8,), (4,)]
    assert '"Batch Size" is taken as base_quantity ("10"; "Operation Time" is read as the time of' in outcome.guessed


def test_a_time_per_load_is_a_load_time_and_costs_what_a_setup_did(shop):
    plant = tbsmip.load(shop("time-per-load"))
    assert (plant.parts[0].times, plant.parts[0].load_times, plant.parts[0].setups) == ((0,), (8,), None)
    data = plant.to_dict()
    data["parts"][0]["setups"] = data["parts"][0].pop("load_times")
    assert tbsmip.evaluate(plant, 5).wip.total == pytest.approx(tbsmip.evaluate(tbsmip.Plant(**data), 5).wip.total)


def test_a_filtered_row_is_read_and_said_to_be(shop, read):
    outcome = read(shop("filtered-rows"))
    assert outcome.part.times == (0.5, 0.3, 0.6)
    assert 'sheet "routes": row 3 is hidden, and read' in outcome.doubts[0]
    assert '"status" (rows that say "Deleted" are read' in outcome.unused
    assert tbsmip.load(shop("filtered-rows"), rows={"status": "active"}).parts[0].times == (0.5, 0.6)


def test_a_chart_of_minutes_is_read_as_travel_times(shop, read):
    outcome = read(shop("chart-not-distances"))
    assert [distance / outcome.plant.fleet.speed for distance in outcome.plant.distances.matrix[0]] == [0, 0.5, 0.9]
    assert "cell A1: the chart is read as travel times" in outcome.doubts[0]


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ("alternatives-chained", "cell B3: step 1 of this part is there twice"),
        ("rectangular-chart", "which an empty trip needs"),
        ("duplicate-part-message", '"Shaft" is used twice'),
    ],
)
def test_a_refusal_names_the_true_cause_and_no_other(shop, problems, export, cause):
    assert all(cause in problem for problem in problems(shop(export)))


def test_every_extra_column_is_read_or_listed(shop, read):
    outcome = read(shop("extra-columns"))
    assert (outcome.part.lot, outcome.part.holding_cost, outcome.part.times[0]) == (240, 50, pytest.approx(0.007))
    assert "holding_cost: it has no period, so it is read as per min" in outcome.doubts[0]
    assert all(
        f'"{name}"' in outcome.unused for name in ("availability", "mttf", "mttr", "shifts", "scrap", "container")
    )


@pytest.mark.parametrize("litter", ["._parts.csv", "~$parts.csv", ".~lock.parts.csv#", ".DS_Store"])
def test_what_programs_leave_in_a_folder_is_passed_over(shop, litter):
    home = shop()
    (home / litter).write_bytes(b"\x00\x05\x16\x07Mac OS X")
    assert tbsmip.load(home).parts[0].demand == 1
