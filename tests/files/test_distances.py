import pytest

import tbsmip
from tbsmip.errors import InputWarning

ONE_WAY = [[0, 10, 20], [11, 0, 12], [21, 13, 0]]
SYMMETRIC = [[0, 10, 20], [10, 0, 12], [20, 12, 0]]


def chart(source):
    """The distances in the order of the stations."""
    plant = tbsmip.load(source)
    order = [plant.distances.stations.index(station.name) for station in plant.stations]
    return [[plant.distances.matrix[start][end] for end in order] for start in order]


def test_semicolons_and_decimal_commas(folder):
    tables = {"stations": "name,kind\nA,io\nB,io\n", "parts": "name,demand,route\nP,1,A > B\n"}
    assert chart(folder(**tables, distances="from;A;B\nA;0;12,5\nB;7,5;0")) == [[0, 12.5], [7.5, 0]]


@pytest.mark.parametrize(
    ("distances", "expected"),
    [
        (",OUT, in ,Lathe\nlathe,12,11,-\nOut,,21,13\nIn,20,\N{EN DASH},10\n", ONE_WAY),
        ("Hall 2\n\nNo,From / To,In,Gate,Lathe,Out,Note\n1,In,0,1,10,20,ok\n2,Gate,1,0,1,1\n3,Lathe,11,1,0,12\n"
         "4,Out,21,1,13,0\n,Total,32,3,24,33\n", ONE_WAY),
        ("from (cm),In,Lathe,Out\nIn,0,1000,20 m\nLathe,1100,0,1200\nOut,2100,1300,0\n", ONE_WAY),
        ("from,In,Lathe,Out\nIn,0,10,20\nLathe,,0,12\nOut,-,,0\n", SYMMETRIC),
        ("from,In,Lathe,Out\nIn\nLathe,10\nOut,20,12\n", SYMMETRIC),
        ("from,In,Lathe\nLathe,10\nOut,20,12\n", SYMMETRIC),
        ("from,In,Lathe,Out\nOut,20,12\nIn\nLathe,10\n", SYMMETRIC),
        ("from,In,Lathe,Out\nIn,x,10,\nLathe,11,3,12\nOut,21,13,0\n", [[0, 10, None], [11, 3, 12], [21, 13, 0]]),
        ("from,to,distance,one_way\nIn,Lathe,10,yes\nLathe,Out,12,x\nOut,In,5,TRUE\n",
         [[0, 10, 22], [17, 0, 12], [5, 15, 0]]),
        ("From,To,Length,Direction\nIn,j1,4,two-way\nJ1,Lathe,0,both\nJ1,Out,9,one-way\nOut,In,1,->\nIn,J1,7,both\n"
         "Lathe,Lathe,2,both\n", [[0, 4, 13], [4, 2, 9], [1, 5, 0]]),
        ("from,to,distance,one_way\nIn,Lathe,10,\nLathe,Out,12,\n", [[0, 10, 22], [10, 0, 12], [22, 12, 0]]),
        ("from,to,distance\nIn,Lathe,10\nLathe,In,1\nLathe,Out,2\nOut,Lathe,3\n", [[0, 10, 12], [1, 0, 2], [4, 3, 0]]),
    ],
)  # fmt: skip
@pytest.mark.usefixtures("with_extras")
def test_each_form_of_table_gives_its_distances(folder, distances, expected):
    assert chart(folder(distances=distances)) == expected


@pytest.mark.parametrize(
    ("metric", "expected"),
    [("Rectilinear", [[0, 7, 14], [7, 0, 7], [14, 7, 0]]), ("straight", [[0, 5, 10], [5, 0, 5], [10, 5, 0]])],
)
def test_coordinates_stand_in_a_table_of_their_own_or_with_the_stations(folder, metric, expected):
    settings = f"+metric,{metric}\n"
    stations = "name,kind,time,X,Y\nIn,io,,-3,-4\nLathe,,1,0,0\nOut,io,,3,4\n"
    assert chart(folder(settings=settings, stations=stations, distances=None)) == expected
    points = "station,x (mm),y\nIn,-3000,-4\nLathe,0,0\nOut,3000,4\nGate,1,1\n"
    assert chart(folder(settings=settings, coordinates=points, distances=None)) == expected


@pytest.mark.parametrize(
    "distances",
    [
        'symmetric = true\nstations = ["In", "Lathe", "Out"]\nmatrix = [[0], [10, 0], [20, 12, 0]]',
        'symmetric = true\nstations = ["in", "lathe", "out"]\nmatrix = [["-", 10, 20], [0, "1200 cm"], [0]]',
        'unit = "km"\nstations = ["In", "Lathe", "Out"]\nmatrix = '
        "[[0, 0.01, 0.02], [0.01, 0, 0.012], [0.02, 0.012, 0]]",
        'symmetric = true\naisles = [{from = "In", to = "Lathe", distance = 10}, '
        '{from = "Lathe", to = "Out", distance = "12 m"}, {from = "Out", to = "In", distance = 20}]',
    ],
)
def test_toml_takes_triangles_units_and_aisles(document, distances):
    assert chart(document(distances=distances)) == SYMMETRIC


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ("from,In,Lathe,Out\nIn,0,10,20\nLathe,11,0,12\nOut,,13,0\n",
         'cell B4: distances, row 3 ("Out"), column 1 ("In"): no distance from "Out" to "In", which an empty trip'),
        ("from,In,Lathe,Out\nIn,0,10,20\nLathe,11,0,-\nOut,21,13,0\n", 'from "Lathe" to "Out", which a loaded trip'),
        ("from,In,Lathe,Out\nIn,0,10,20\nLathe,,0,12\nOut,none,,0\n", 'no distance from "Lathe" to "In"'),
        ("from,In,Lathe,Out\nIn,0,10,20\nLath,11,0,12\nOut,21,13,0\n",
         'no distance from "In" to "Lathe", as "Lathe" has no row; did you mean "Lath"?'),
        ("from,In,Lathe,Out\nIn,0,10,20\nLathe,11,0,12\nOut,21,13,0\nin,0,1,2\n", 'cell A5: "In" is listed twice'),
        ("from,In,Lathe,Out\nIn,0,10,5,20\nLathe,11,0,12\nOut,21,13,0\n", "row 2: found 5 values under a header of 4"),
        ("to,In,Lathe,Out\nIn,0,10,20\nLathe,11,0,12\nOut,21,13,0\n", "the rows could be destinations"),
        ("0,10,20\n11,0,12\n21,13,0\n", "it has no header row"),
        ("from,to,distance,one_way\nIn,Lathe,1,yes\nLathe,Out,1,yes\n", 'no distance from "Lathe" to "In"'),
        ("from,to,distance,one_way\nIn,Lathe,-1,no\nLathe,Out,1,no\n", "cell C2: distance: found -1"),
        ("from,to,distance,one_way\nIn,Lathe,1,maybe\nLathe,Out,1,no\n", 'cell D2: one_way: found "maybe"'),
        ("station,x,y\nIn,0,0\nLathe,1,1\nOut,2,2\n", 'metric: found nothing; it must be "rectilinear" or "straight"'),
    ],
)  # fmt: skip
def test_bad_distances_are_refused(folder, problems, distances, message):
    assert message in problems(folder(distances=distances))[0]


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        ('stations = ["In", "Lathe", "Out"]\nmatrix = [[0, 1, 2], [0, 1], [0]]', "found 2 values for 3 stations"),
        ('symmetric = true\nstations = ["In", "Lathe", "Out"]\nmatrix = [[0, 1, 2], [3, 0, 1], [2, 1, 0]]',
         'from "In" to "Lathe" is 1, but back is 3'),
        ('file = "nowhere.csv"', "nowhere.csv"),
        ('file = "a.csv"\naisles = []', "found both file and aisles"),
        ('fiel = "a.csv"', 'unknown key "fiel"; did you mean "file"?'),
        ('aisles = [{from = "In", to = "Out", distance = 1, one_wya = true}]', 'aisle 1: unknown key "one_wya"'),
    ],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore::tbsmip.files.notes.InputWarning")
def test_bad_distances_in_toml_are_refused(document, problems, distances, message):
    assert message in problems(document(distances=distances))[0]


@pytest.mark.parametrize(
    ("distances", "warning", "expected"),
    [
        ("from,to,distance\nIn,Lathe,10\nLathe,Out,12\nOut,In,20\n", "are taken as two-way", SYMMETRIC),
        ("from,to,distance,one_way\nIn,Lathe,10,no\nLathe,Out,12,no\nOt,In,20,no\n",
         'no trip uses the aisles of "Ot" .* did you mean "Out"', [[0, 10, 22], [10, 0, 12], [22, 12, 0]]),
        ("from,to,distance,one_way\nIn,Lathe,10,no\nLathe,Out,12,no\nIn,J 1,1,yes\nLathe,J 1,1,yes\nJ1,Out,1,yes\n",
         'no trip uses the aisles of "J 1", "J1"', [[0, 10, 22], [10, 0, 12], [22, 12, 0]]),
        (",In,Lathe,Out\nIn,0,1,2\nLathe,0,0,3\nOut,0,0,0\n", "triangle is all 0", [[0, 1, 2], [0, 0, 3], [0, 0, 0]]),
    ],
)  # fmt: skip
def test_an_assumption_is_stated(folder, distances, warning, expected):
    with pytest.warns(InputWarning, match=warning):
        assert chart(folder(distances=distances)) == expected
