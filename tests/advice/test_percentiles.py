"""The 95th percentiles of the advice and of the simulator, against the queues that have a formula."""

import math

import pytest

import tbsmip
from support.advised import Page, erlang_c, numbers, shop, shuttle

# The percentiles are simulated, and shown to two digits.
SAMPLING_ERROR = 0.05


def wait_p95(servers, load):
    """In M/M/c with a service time of 1, P(wait > t) = C exp(-(c - load) t). This is the t at which that is 5%."""
    return math.log(erlang_c(servers, load) / 0.05) / (servers - load)


def test_the_report_gives_the_mean_and_the_95th_percentile_of_m_m_1(tmp_path):
    words = Page(shuttle(0.7, devices=1), tmp_path, simulate=True).words()
    shown = numbers("Wait for a vehicle # min 95% of waits are under # min", words)
    assert shown == pytest.approx([0.7 / 0.3, wait_p95(1, 0.7)], rel=SAMPLING_ERROR)


def test_the_simulator_gives_the_95th_percentile_of_m_m_2():
    found = tbsmip.simulate(shuttle(1.2, devices=2), loads=40_000)
    p95 = wait_p95(2, 1.2)
    assert found.pickup_wait_p95 == pytest.approx(p95, rel=SAMPLING_ERROR)
    assert numbers("95% within # min", str(found)) == [pytest.approx(p95, rel=SAMPLING_ERROR)]


def test_pallet_places_hold_the_queues_for_95_percent_of_the_time(tmp_path):
    page = Page(shuttle(0.7, devices=1), tmp_path, simulate=True)

    # The fleet is M/M/1 at 70%, where more than n wait with a chance of 0.7 ** (n + 2): 5.8% for 6, and 4.0% for 7.
    assert page.row("places", "In")[1] == "7"
    assert page.row("recommendation", "Pallet places for queues") == ["7"]


def test_a_machines_pallet_places_are_those_before_it_and_after_it(tmp_path):
    page = Page(shop(times=[1.4], largest=1, devices=9), tmp_path, problem="p1", simulate=True)
    before, after, both = map(int, page.row("places", "Lathe")[1:4])

    # The lathe is M/M/1 at 70%, as above. 0.5 loads a minute leave it, and each waits for an empty trip of 1 min on
    # average. Their number is about Poisson with a mean of 0.5: over 1 for 9% of the time, and over 2 for 1%.
    assert (before, after, both) == (7, 2, 9)
