"""The page as a browser shows it."""

import re

import pytest

import tbsmip
from support.names import PARTS, STATIONS, TITLE, oddly_named
from tbsmip.studies import Runner

SECTIONS = ["recommendation", "alternatives", "loads", "places", "wip", "from-to", "assumptions"]
A4_PIXELS, A4_HEIGHT = 688, 1000  # Between the margins.
SPILLING = """() => [...document.querySelectorAll('section, section :is(table, th, td, li, p, h2, dd)')]
    .filter(each => each.scrollWidth > each.clientWidth + 1 || each.getBoundingClientRect().right > innerWidth)
    .map(each => each.outerHTML.slice(0, 80))"""


@pytest.fixture
def show(browser, tmp_path):
    """Write a report and open it offline. It must ask for nothing, and raise no complaint."""
    context, path, events = browser.new_context(offline=True), tmp_path / "report.html", []

    def write_and_open(plant, **options):
        tbsmip.write_report(plant, path, runner=Runner(1, cache=False), **options)
        page = context.new_page()
        page.on("request", lambda request: events.append(request.url))
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.goto(path.as_uri())
        return page

    yield write_and_open
    context.close()
    assert events == [path.as_uri()]


def printed_pages(page):
    """Nothing may spill over its box, on a screen or on paper."""
    assert page.evaluate(SPILLING) == []
    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_PIXELS, "height": 1000})
    assert page.evaluate(SPILLING) == []
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


def test_a_shipped_plant_has_every_section_in_order(show):
    page = show(tbsmip.load("layout1-flow2"), problem="p1", today=5)
    assert [each.get_attribute("id") for each in page.locator("section").all()] == SECTIONS
    assert "keep 3 vehicles, and move 2 to 3 parts a trip." in page.inner_text("h2")
    wip = page.locator("#wip tbody tr").first.locator("td").last.inner_text()
    assert float(wip.split("±")[0]) == pytest.approx(40.3, abs=1)  # The classic model has 44.0.
    assert "One vehicle more" in page.inner_text("#alternatives")
    from_station_1 = page.locator("#from-to tbody tr").first.locator("td").all_inner_texts()
    assert from_station_1[3:8] == ["", "0.30", "1.6", "0.60", ""]  # Demand over batch size, an hour.
    assert 2 <= printed_pages(page) <= 4


def test_names_are_text(show):
    page = show(oddly_named(source="<img src=x> " + "W" * 300), today=6, simulate=False)
    assert page.inner_text("h1") == TITLE
    assert page.title().startswith(TITLE)
    for section in ("#wip", "#loads", "#from-to"):
        assert all(name in page.inner_text(section) for name in STATIONS.values())
    assert all(name.replace("\x1b", "\\x1b") in page.inner_text("#recommendation") for name in PARTS.values())
    assert page.locator("b, u, script, img").count() == 0
    assert printed_pages(page) <= 4


def test_300_part_types_are_all_listed_and_keep_off_the_first_page(show):
    page = show(tbsmip.generate(300, stations=20).replace(costs={"device": None}), simulate=False)
    assert page.locator("#parts li").count() == 300
    assert printed_pages(page) <= 7
    assert page.locator("#recommendation").bounding_box()["height"] < A4_HEIGHT


def test_the_fab_lists_all_its_stations_in_a_few_pages(show, data):
    page = show(tbsmip.load(data / "plants" / "fab.json"), simulate=False)
    assert page.locator("#stations li").count() == 107
    assert page.locator("#from-to svg").bounding_box()["width"] > 400
    assert printed_pages(page) <= 6
