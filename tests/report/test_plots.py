import io
import sys
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib.figure import Figure

import tbsmip
from support.names import PARTS, TITLE, UNIT, oddly_named
from tbsmip import report, studies

HERE = studies.Runner(workers=1, cache=False)
PLANT = oddly_named()


def lines(ax):
    return {line.get_label().strip(): line.get_xydata().tolist() for line in ax.lines}


def drawn_text(ax):
    drawing = io.StringIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(drawing, format="svg")
    return [each.text for each in ElementTree.fromstring(drawing.getvalue()).findall(".//{*}text")]


def test_the_fleet_plot_draws_the_table_on_the_given_axis():
    table, ax = studies.fleet_study(PLANT, [3, 4, 5], runner=HERE), Figure().add_subplot()
    assert report.plot_fleet(table, ax) is ax
    assert lines(ax)["Total, at the best batches"] == table[["devices", "cost"]].to_numpy(float).tolist()
    assert lines(ax)["Cheapest fleet: 4"] == [[4, table["cost"][1]]]
    assert {TITLE, f"Cost per {UNIT}"} <= set(drawn_text(ax))


def test_a_convergence_curve_runs_from_the_first_answer_to_the_last():
    def _two_steps(search):
        search.score([6, 6, 6, 6])
        search.score([5, 4, 3, 6])

    ax = report.plot_solvers(studies.solver_study(PLANT, [_two_steps], 1, runner=HERE), against="evaluations")
    first, *_, last = lines(ax)["_two_steps"]
    gap = tbsmip.evaluate(PLANT, 6).wip.total / tbsmip.solve(PLANT).objective - 1
    assert [*first, *last] == pytest.approx([1, 100 * gap, 2, 0])
    assert "_two_steps" in drawn_text(ax)


def test_the_validation_plot_shows_one_queue_with_its_names_as_text():
    table = studies.validation_study(PLANT, part=PARTS["Flange"], sizes=[4, 5], loads=200, runner=HERE)
    ax = report.plot_validation(table, measure="output_wait", station="$x$")
    rows = table[(table["measure"] == "output_wait") & (table["station"] == "$x$")]
    assert lines(ax)["One faster vehicle"] == rows[["batch", "single_device"]].to_numpy().tolist()
    assert {f"Batch size of part {PARTS['Flange']}", f"Wait for a vehicle ({UNIT}) at $x$"} <= set(drawn_text(ax))


def test_the_other_plots_draw_a_line_for_each_group():
    table = studies.container_study(PLANT, [4, 6], runner=HERE)
    assert lines(report.plot_containers(table))["Always full"] == [[4, table["cost"][0]], [6, table["cost"][3]]]
    table = studies.sensitivity_study(PLANT, "wip_cost", [1, 2], runner=HERE)
    assert lines(report.plot_sensitivity(table))["WIP cost"] == table[["scale", "cost"]].to_numpy().tolist()
    with pytest.raises(tbsmip.InputError, match="not from the fleet study"):
        report.plot_fleet(table)


@pytest.mark.parametrize(("name", "start"), [("p.pdf", b"%PDF"), ("p.PNG", b"\x89PNG")])
def test_a_plot_is_saved_in_the_format_of_its_suffix(tmp_path, monkeypatch, name, start):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)  # Its global state must stay out of it.
    report.save_plot(studies.fleet_study(PLANT, [3, 4], runner=HERE), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
