import pytest

import tbsmip

# Machines 1 and 2 are identical. Job 2's second operation has a true choice, between 3 and 4.
JOBS = "2 4\n2  2 1 6 2 6  1 3 2\n2  2 1 4 2 4  2 3 5 4 1\n"
TRAVEL = "0 2 4 6 8\n1 0 2 3 3\n3 2 0 5 5\n6 1 3 0 1\n8 1 3 1 0\n"


def busiest(plant):
    return max(station["utilization"] or 0 for station in tbsmip.evaluate(plant, 10).to_dict()["stations"])


def test_identical_machines_become_one_station_and_the_rule_is_stated(cli, tmp_path):
    (tmp_path / "shop.dat").write_text(JOBS + TRAVEL)
    outcome = cli("convert", tmp_path / "shop.dat", tmp_path / "shop.toml", "--utilization", 0.5, "--devices", 3)
    plant = tbsmip.load(tmp_path / "shop.toml")
    assert [(each.name, each.machines) for each in plant.stations] == [("LU", 1), ("M1+M2", 2), ("M3", 1), ("M4", 1)]
    assert [(part.route, part.times, part.demand) for part in plant.parts] == [
        (("LU", "M1+M2", "M3", "LU"), (6, 2), 0.1),
        (("LU", "M1+M2", "M4", "LU"), (4, 1), 0.1),
    ]
    assert plant.distances.matrix[:2] == ((0, 3, 6, 8), (2, 1, 4, 4))
    assert plant.fleet.devices == 3
    rule = "1 operation with alternatives went to the fastest machine"
    assert rule in outcome.err
    assert rule in plant.source


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (JOBS.replace("1 3 2", "1 3 2 4 2") + TRAVEL, 'line 2, job 1: found 2 numbers ("4 2") after its 2 operations'),
        (JOBS.replace("4 1\n", "4\n") + TRAVEL, "line 3, job 2: the line ends where a time should be"),
        (JOBS.replace("1 3 2", "1 5 2") + TRAVEL, "line 2, job 1: found \"5\" for a machine's number"),
        (JOBS + TRAVEL[:-3], "found 24 travel times after the jobs, not 5 x 5"),
        (JOBS + TRAVEL.replace("8\n", "far\n"), 'line 4: found "far" for a time'),
        ("10001 4\n", "line 1: found \"10001\" for the number of jobs; it must be a whole number from 1 to 10,000"),
    ],
)  # fmt: skip
def test_a_bad_file_names_its_line(cli, tmp_path, text, message):
    (tmp_path / "shop.dat").write_text(text)
    outcome = cli("convert", tmp_path / "shop.dat", tmp_path / "shop.toml")
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "shop.toml").exists()


@pytest.mark.parametrize(
    ("name", "stations"), [("FJSPT1", 5), ("FJSPT2", 5), ("FJSPT3", 5), ("case_study1", 7), ("Mk10", 16)]
)
def test_the_public_files_load_their_bottleneck_as_asked(cli, data, tmp_path, name, stations):
    assert cli("convert", data / "fjspt" / f"{name}.dat", tmp_path / "a.json", "--utilization", 0.7).status == 0
    plant = tbsmip.load(tmp_path / "a.json")
    assert (len(plant.stations), busiest(plant)) == (stations, pytest.approx(0.7))


def test_the_miscounted_line_of_case_study4(cli, data, tmp_path):
    outcome = cli("convert", data / "fjspt" / "case_study4.dat", tmp_path / "a.toml")
    assert outcome.status == 2
    assert "case_study4.dat, line 11, job 10: found 2 numbers" in outcome.err
