"""`check --save-mapping` confirms what was guessed, so that the next export is read without a word."""

import pytest

import tbsmip
from tbsmip.files.plant_file import read_plant

ROUTES = "Printed {day}\nArtikel,WC,Run rate,,Prüfer; Name\nShaft,Saw,{saw},s,AB\nShaft,Lathe,36,s,CD\n"


@pytest.fixture
def export(shop):
    def write(home=None, day="3 Jan", saw=30):
        home = home or shop(parts=None, routes=None, Items="name,Qty/shift,Colour\nShaft,240,red\n", Pivot="a,b\n")
        (home / "routes.csv").write_bytes(ROUTES.format(day=day, saw=saw).encode("cp1252"))
        return home

    return write


def test_next_months_export_is_read_without_a_word_by_every_command(export, cli):
    home = export()
    outcome = cli("check", home, "--save-mapping", "--json")
    assert (outcome.status, outcome.json["mapping"]) == (0, str(home / "settings.mapping.csv"))
    assert len(outcome.json["warnings"]) == 4  # The code page, the shift's length, the guesses, and what is not used.
    export(home, "3 Feb", saw=45)
    (shaft,) = tbsmip.load(home).parts
    assert (shaft.demand, shaft.times) == (0.5, (0.75, 0.6))
    for command in (["check"], ["solve"], ["evaluate", "--batches", 5]):
        assert cli(command[0], home, *command[1:]).err == ""


def test_a_new_column_is_still_said_and_gets_a_further_mapping(export, cli, read):
    home = export()
    cli("check", home, "--save-mapping")
    first = (home / "settings.mapping.csv").read_bytes()
    (home / "Items.csv").write_text("name,Qty/shift,Colour,Net weight,Planner\nShaft,240,red,2,AB\n")
    outcome = read(home)
    assert (outcome.guessed.count("is taken as"), "Colour" in outcome.unused) == (1, False)
    cli("check", home, "--save-mapping")
    assert ((home / "settings.mapping.csv").read_bytes(), read(home).warnings) == (first, [])
    assert "no mapping is written" in cli("check", home, "--save-mapping").err


def test_the_users_own_settings_come_before_the_mapping(export, cli):
    home = export()
    cli("check", home, "--save-mapping")
    with (home / "settings.csv").open("a") as settings:
        settings.write("hours_per_shift,4\ncolumns.Run rate,time (h)\nignore,routes.column D\n")
    (shaft,) = tbsmip.load(home).parts
    assert (shaft.demand, shaft.times) == (1, (1800, 2160))


def test_a_workbook_has_its_mapping_beside_it_and_stays_as_it_is(workbook, cli):
    path = workbook(stations=[["WC", "kind", "Piece time (s)"], ["In", "io"], ["Lathe", None, 90], ["Out", "io"]])
    content = path.read_bytes()
    assert "plant.mapping.csv" in cli("check", path, "--save-mapping").err
    assert (tbsmip.load(path).stations[1].time, path.read_bytes()) == (1.5, content)


def test_the_shared_mapping_serves_a_workbook_of_another_name(workbook, cli, tmp_path):
    path = workbook(stations=[["WC", "kind", "time"], ["In", "io"], ["Lathe", None, 1], ["Out", "io"]])
    cli("check", path, "--save-mapping", tmp_path / "settings.mapping.csv")
    assert tbsmip.load(path.rename(tmp_path / "february.xlsx")).stations[1].name == "Lathe"


@pytest.mark.parametrize(("name", "cause"), [("settings.csv", "never written over"), ("map.toml", "ends in .csv")])
def test_a_mapping_is_a_new_csv_file(export, cli, name, cause):
    home = export()
    before = {path: path.read_bytes() for path in home.iterdir()}
    outcome = cli("check", home, "--save-mapping", home / name)
    assert (outcome.status, cause in outcome.err) == (2, True)
    assert {path: path.read_bytes() for path in home.iterdir()} == before


def test_a_mapping_that_the_caller_gives_counts_before_the_plants_settings(shop, tmp_path):
    home = shop(routes="part,station,Te\nShaft,Saw,30\n", settings="+columns.routes.Te,time (h)\n")
    mapping = tmp_path / "edits.csv"
    mapping.write_text("key,value\nspeed,77\ncolumns.Te,time (s)\n")
    read = read_plant(home, [], mapping=mapping)
    assert (read.plant.fleet.speed, read.plant.parts[0].times) == (77, (0.5,))
    assert (read.columns[-2].setting, read.columns[-2].sample) == ("columns.routes.Te", ("30",))


@pytest.mark.parametrize("name", ["exports/hall.csv", "../hall.csv", "C:\\\\x\\\\hall.csv", ".."])
def test_an_upload_names_only_the_files_beside_it(document, tmp_path, name):
    (tmp_path / "hall.csv").write_text("from,In,Lathe,Out\nIn,0,1,2\nLathe,1,0,3\nOut,2,3,0\n")
    path = document(distances=f'file = "{name}"')
    if name == "..":
        with pytest.raises(tbsmip.InputError, match="must be a file's name"):
            read_plant(path, [], stays_in_folder=True)
    else:
        assert read_plant(path, [], stays_in_folder=True).files[-1] == tmp_path / "hall.csv"


def test_a_slip_in_a_parts_name_is_said_though_other_parts_are_confirmed(shop, read, cli):
    home = shop(routes="+Old,10,Saw,1\n")
    cli("check", home, "--save-mapping")
    routes = home / "routes.csv"
    routes.write_text(routes.read_text().replace("Shaft", "Shaft2", 1))
    assert ['is it "Shaft"?' in warning for warning in read(home).warnings] == [True]
    cli("check", home, "--save-mapping")
    assert read(home).warnings == []
