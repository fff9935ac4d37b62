"""The random times, and the histograms."""

import numpy as np
import pytest
from scipy import stats

from tbsmip.simulation.kernel import histogram, streams, ziggurat


def uncompiled(step):
    return getattr(step, "py_func", step)


@pytest.fixture
def draws(monkeypatch):
    """So many draws of a function of a key, as plain Python."""
    for name, step in list(vars(streams).items()):
        monkeypatch.setattr(streams, name, uncompiled(step))

    def draw(function, count=3_000):
        with np.errstate(over="ignore"):
            return np.array([function(streams.subkey(np.uint64(0), index)) for index in range(count)])

    return draw


@pytest.mark.parametrize("scv", [0.01, 0.5, 1.0, 3.0])
def test_times_are_gamma(scv, draws):
    times = draws(lambda key: streams.gamma(key, 2.0, scv))
    assert stats.kstest(times, stats.gamma(1 / scv, scale=2 * scv).cdf).pvalue > 0.001


@pytest.mark.parametrize("failures", [0.3, 40.0])
def test_repairs_are_a_poisson_number_of_exponential_times(failures, draws):
    rng = np.random.default_rng(0)
    one_by_one = [rng.exponential(size=number).sum() for number in rng.poisson(failures, 10_000)]
    assert stats.ks_2samp(draws(lambda key: streams.repairs(key, failures)), one_by_one).pvalue > 0.001


@pytest.mark.parametrize("kind", ["EXPONENTIAL", "NORMAL"])
def test_the_ziggurats_layers_have_one_area_up_to_the_top(kind):
    widths, floors = getattr(ziggurat, f"{kind}_WIDTHS"), getattr(ziggurat, f"{kind}_FLOORS")
    areas = widths[:-1] * np.diff(floors)
    assert areas == pytest.approx(np.full(ziggurat.LAYERS, areas[0]), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "law"), [("exponential", stats.expon), ("normal", stats.norm)])
def test_ten_million_draws_fit_out_to_the_far_tails(name, law):
    numba, step, subkey = pytest.importorskip("numba"), getattr(streams, name), streams.subkey

    @numba.njit
    def many(count):
        return np.array([step(subkey(np.uint64(1), index)) for index in range(count)])

    tail = np.geomspace(2e-6, 0.002, 8)
    shares = np.concatenate([[0], tail, np.linspace(0.004, 0.996, 400), 1 - tail[::-1], [1]])
    counts = np.histogram(many(10**7), law.ppf(shares))[0]
    assert stats.chisquare(counts, np.diff(shares) * 10**7).pvalue > 0.001


@pytest.mark.parametrize("scale", [3, 1e3, 1e9])
def test_a_histogram_gives_the_percentile_within_3_percent(scale):
    values = np.floor(np.random.default_rng(0).exponential(scale, 2_000))
    bin_of = uncompiled(histogram.bin_of)
    counts = np.bincount([bin_of(value) for value in values], minlength=histogram.BINS)
    assert histogram.quantile(counts, 0.95) == pytest.approx(np.quantile(values, 0.95, method="inverted_cdf"), rel=0.03)
