"""The whole way through the page, in Chromium and against the real server."""

import warnings

import openpyxl
import pytest
from playwright.sync_api import expect

import tbsmip
from support.served import AS_A_RATE, PATIENCE, real_server, workbook_bytes

LAPTOP = {"width": 1280, "height": 720}
DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
UNLABELLED = """() => [...document.querySelectorAll("input:not([type=hidden]), select, progress")]
    .filter(each => !each.labels.length && !each.ariaLabel).map(each => each.outerHTML)"""


@pytest.fixture(scope="module")
def address():
    with real_server() as (_, address):
        yield address


@pytest.fixture
def page(browser, address):
    """The start page. Nothing may be asked of another host, and the browser may have no complaint."""
    context = browser.new_context(viewport=LAPTOP)
    context.set_default_timeout(1000 * PATIENCE)
    expect.set_options(timeout=1000 * PATIENCE)
    page = context.new_page()
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: complaints.append(event))
    page.goto(address)
    yield page
    context.close()
    assert not complaints
    assert all(url.startswith(address) for url in requests)


def check_layout(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= LAPTOP["width"]
    assert page.evaluate(UNLABELLED) == []


def running_shares(page):
    return page.locator("#station-loads tbody tr > :nth-child(4)").all_inner_texts()


def download(page, link, folder):
    with page.expect_download() as started:
        page.click(link)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_from_an_export_with_a_wrong_guess_to_the_files(page, tmp_path):
    check_layout(page)
    with page.expect_navigation():
        page.evaluate(DROP, ["export.xlsx", list(workbook_bytes())])

    # 5 shafts and 4 gears an hour. Taken as minutes, the saw's 20 overload it.
    expect(page.locator("#guesses")).to_contain_text("20 is 20 min a part")
    assert running_shares(page) == ["167%", "273%", "53%"]
    check_layout(page)
    page.get_by_label("What Run rate holds").select_option(AS_A_RATE)
    expect(page.get_by_role("button", name="Confirm and advise")).to_be_disabled()
    with page.expect_navigation():
        page.get_by_role("button", name="Read again").click()
    assert running_shares(page) == ["25%", "50%", "50%"]

    page.get_by_role("button", name="Confirm and advise").click()
    expect(page.locator("#recommendation h2")).to_contain_text("1 vehicle instead of 2")
    expect(page.locator("#recommendation")).to_contain_text("Its figures are simulated")
    check_layout(page)

    # What is typed outlasts a reload, and so does the scenario.
    page.get_by_role("link", name="Try a change").click()
    page.get_by_label("Change in all demand").fill("25")
    page.get_by_label("Call it").fill("Growth")
    page.reload()
    with page.expect_navigation():
        page.get_by_role("button", name="Add the scenario").dblclick()
    expect(page.locator(".tag.estimate")).to_have_count(1)
    page.get_by_label("One loaded trip").fill("7")
    expect(page.locator(".tag.simulated")).to_have_count(3)
    expect(page.get_by_label("One loaded trip")).to_be_focused()
    page.reload()
    assert page.locator(".side-by-side thead th").all_inner_texts() == ["Today", "Advice", "Growth"]
    loads = page.locator(".side-by-side tr", has_text="Parts in a load").locator("td").all_inner_texts()
    check_layout(page)

    page.get_by_role("link", name="Take away").click()
    plan = openpyxl.load_workbook(download(page, "#plan-1", tmp_path))["plan"]
    batches = sorted({row[1] for row in plan.iter_rows(min_row=2, values_only=True)})
    assert (loads[0], loads[2]) == ("20", " to ".join(map(str, batches)))
    assert "Gear shop" in download(page, "#report-1", tmp_path).read_text(encoding="utf-8")

    grown = tbsmip.load(download(page, "#plant-1", tmp_path))
    assert [60 * part.demand for part in grown.parts] == pytest.approx([6.25, 5])
    assert download(page, "#mapping", tmp_path).name == "export.mapping.csv"
    (tmp_path / "export.xlsx").write_bytes(workbook_bytes())
    with warnings.catch_warnings(action="error"):
        next_month = tbsmip.load(tmp_path / "export.xlsx")
    assert next_month.parts[1].times == grown.parts[1].times == pytest.approx([3.75, 7.5])


def tab_to(page, words):
    """Press Tab until the control that has these words, in itself or in its label, has the focus."""
    for _ in range(100):
        page.keyboard.press("Tab")
        name = page.evaluate("(each => each.ariaLabel || (each.labels?.[0] || each).innerText)(document.activeElement)")
        if name.startswith(words):
            return
    pytest.fail(f"the keyboard does not reach {words}")


def press_and_go(page, words):
    tab_to(page, words)
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_a_fleet_is_sized_by_keyboard_alone(page):
    """30 trips an hour, each of 100 s loaded and 100 s empty, keep 1.67 vehicles busy."""
    for words, text in [("From", "Store"), ("To", "Line"), ("Trips", "30"), ("Distance", "100"), ("Speed", "1")]:
        tab_to(page, words)
        page.keyboard.type(text)
    press_and_go(page, "Use these flows")
    press_and_go(page, "Advise")
    expect(page.locator("#recommendation h2")).to_contain_text("Run 2 vehicles")
    expect(page.locator("#recommendation")).to_contain_text("The fleet is 83% busy")


def test_added_rows_outlast_a_reload(page):
    page.get_by_role("button", name="Add a row").click()
    page.keyboard.type("Last")
    page.reload()
    expect(page.get_by_label("From", exact=True).last).to_have_value("Last")
