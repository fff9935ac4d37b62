"""The page is for one person's machine: no other site, and no uploaded file, may reach beyond it."""

import os
import signal
import socket
import tempfile
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

import tbsmip
from support.advised import words_of
from support.names import PARTS, TITLE, oddly_named
from support.served import PORT, real_server, wait_until, workbook_bytes
from tbsmip.app import uploads
from tbsmip.files.save import plant_text

NAMING = """
fleet = {{ speed = 1 }}
flows = [{{ from = "A", to = "B", trips = 0.1 }}]
distances = '{}'
"""
CHART = "from,A,B\nA,0,5\nB,5,0\n"


@pytest.mark.parametrize("host", ["elsewhere.test", f"elsewhere.test:{PORT}", "localhost:1", f"localhost.test:{PORT}"])
def test_another_host_is_refused(site, host):
    assert site.get("/", Host=host).status_code == 403
    assert site.get("/", Host=f"127.0.0.1:{PORT}").status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.test"},
        {"Origin": "null"},
        {"Origin": "http://localhost:1"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_form_from_another_site_is_refused(site, headers):
    assert site.post("/example", {"name": "flows"}, **headers).status_code == 403
    assert not site.workspace.plants
    assert site.post("/example", {"name": "flows"}, Origin=f"http://localhost:{PORT}").status_code == 200


def test_an_upload_over_the_limit_is_refused_with_the_limit(site):
    answer = site.upload({"large.csv": bytes(uploads.MOST_BYTES + 1)})
    assert answer.status_code == 413
    assert "more than the limit of 100 MB" in answer.text


@pytest.mark.parametrize("way", ["{folder}/chart.csv", "../../../chart.csv", "..\\..\\..\\chart.csv"])
def test_an_upload_cannot_name_a_file_outside_itself(site, tmp_path, way):
    (tmp_path / "chart.csv").write_text(CHART)
    document = NAMING.format(way.format(folder=tmp_path))
    assert "could not be read" in site.upload({"plant.toml": document}).text
    assert site.plant.source.parent.joinpath("../../../chart.csv").is_file()

    site.upload({"plant.toml": document, "chart.csv": CHART.replace("5", "7")})
    assert site.plant.plant.distances.matrix[0][1] == 7


def test_a_setting_on_the_page_cannot_name_a_file_outside_an_upload(site, tmp_path):
    (tmp_path / "chart.csv").write_text(CHART)
    site.upload({"settings.csv": "key,value\nspeed,1\n", "flows.csv": "from,to,trips\nA,B,0.1\n"})
    answer = site.post("/plants/1/settings", {"key": "distances.file", "value": str(tmp_path / "chart.csv")})
    assert "could not be read" in answer.text


def test_an_uploads_name_cannot_lead_out_of_its_folder(site, tmp_path):
    site.upload({"../../../plant.toml": plant_text(tbsmip.load("flows"))})
    assert site.plant.plant == tbsmip.load("flows")
    assert [path.name for path in tmp_path.iterdir()] == ["workspace"]


@pytest.mark.parametrize("name", ["../pyproject", "/etc", ""])
def test_an_example_is_only_ever_a_shipped_plant(site, name):
    assert site.post("/example", {"name": name}).status_code == 404


def test_a_users_text_stays_text_on_every_page(site):
    site.upload({"odd.json": plant_text(oddly_named(), as_json=True)})
    pages = [site.get("/"), site.get("/plants/1/"), site.post("/plants/1/settings", {"advise": ""})]
    typed = {"name": "<script>alert(2)</script>", "parts": PARTS["Shaft"], "parts.batch": "3"}
    pages += [site.post("/plants/1/what-if/", typed), site.get("/plants/1/advice/1/"), site.get("/plants/1/take-away")]
    for page in pages:
        assert page.status_code == 200
        assert TITLE in words_of(page.text)
        assert not any(markup in page.text for markup in ["<script>alert", "<i>$", "<b>", "\x1b"])


def test_the_users_own_files_may_name_others_and_are_never_changed(site, tmp_path):
    folder = tmp_path / "mine"
    folder.mkdir()
    (tmp_path / "chart.csv").write_text(CHART)
    (folder / "plant.toml").write_text(NAMING.format("../chart.csv"))
    before = {path: path.read_bytes() for path in folder.iterdir()}

    site.workspace.open_own(str(folder / "plant.toml"))
    site.post("/plants/1/settings", {"key": "speed", "value": "2"})
    site.get("/plants/1/take-away/mapping.csv")
    assert site.plant.plant.fleet.speed == 2
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_it_listens_on_the_loopback_address_and_leaves_nothing_behind(tmp_path, ending):
    export = tmp_path / "export.xlsx"
    export.write_bytes(workbook_bytes())
    scratch = Path(tempfile.mkdtemp(dir=tmp_path))
    with real_server(export, env={**os.environ, "TMPDIR": str(scratch)}) as (process, address):
        server = psutil.Process(process.pid)
        listening = {each.laddr for each in server.net_connections() if each.status == psutil.CONN_LISTEN}
        assert listening == {("127.0.0.1", urlsplit(address).port)}

        build_opener(ProxyHandler({})).open(f"{address}settings", data=b"advise=").close()
        wait_until(server.children)
        workers = server.children(recursive=True)
        process.send_signal(getattr(signal, ending))
        status = process.wait()

    wait_until(lambda: not any(_is_alive(worker) for worker in workers))
    if ending != "SIGKILL":
        assert (status, list(scratch.iterdir())) == (0, [])


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_port_in_use_and_an_unknown_plant_are_plain_errors(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = cli("serve", "--port", port, "--no-browser")
    assert (outcome.status, f"--port: cannot listen on {port}" in outcome.err) == (2, True)
    outcome = cli("serve", "workshp", "--port", 0, "--no-browser")
    assert (outcome.status, 'did you mean "workshop"' in outcome.err) == (2, True)
