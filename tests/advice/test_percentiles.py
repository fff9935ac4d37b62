"""The 95th percentiles of the advice and of the simulator, against the queues that have a formula."""

import math

import pytest

import tbsmip
from support.advised import Page, erlang_c, numbers, shop, shuttle

# The advice takes its percentile from random draws, and shows two digits.
SAMPLING_ERROR = 0.05


def wait_p95(servers, load):
    """In M/M/c with a service time of 1, P(wait > t) = C exp(-(c - load) t). This is the t at which that is 5%."""
    return math.log(erlang_c(servers, load) / 0.05) / (servers - load)


@pytest.mark.parametrize("simulate", [False, True], ids=["estimated", "simulated"])
def test_the_report_gives_the_95th_percentile_of_m_m_1(tmp_path, simulate):
    page = Page(shuttle(0.7, devices=1), tmp_path, simulate=simulate)
    shown = numbers("95% of waits are under # min # min", page.words())
    assert shown == pytest.approx([wait_p95(1, 0.7), wait_p95(2, 0.7)], rel=2 * SAMPLING_ERROR)  # Best, and safer.


def test_the_simulator_gives_the_95th_percentile_of_m_m_2():
    found = tbsmip.simulate(shuttle(1.2, devices=2), loads=40_000)
    p95 = wait_p95(2, 1.2)
    assert found.pickup_wait_p95 == pytest.approx(p95, rel=SAMPLING_ERROR)
    assert numbers("95% within # min", str(found)) == [pytest.approx(p95, rel=SAMPLING_ERROR)]


def test_pallet_places_hold_the_queues_for_95_percent_of_the_time(tmp_path):
    page = Page(shop(times=[1.4], largest=1, devices=9), tmp_path)
    before_lathe, after_lathe, at_lathe = page.row("places", "Lathe")[1:4]

    # The lathe is M/M/1 at 70%, where more than n wait with a chance of 0.7 ** (n + 2): 5.8% for 6, and 4.0% for 7.
    assert before_lathe == "7"
    # Loads for pick-up are taken to be geometric, so more than n wait with a chance of (mean / (1 + mean)) ** (n + 1).
    # At the lathe 0.5 loads a minute wait 1 min: 11% for 1, and 3.7% for 2. At In they wait 2 min: 6.3% for 3.
    assert (after_lathe, at_lathe) == ("2", "9")
    assert page.row("places", "In")[3] == "4"
    assert page.row("recommendation", "Pallet places for queues") == ["13"]
