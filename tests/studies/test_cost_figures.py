"""How a study compares two costs."""

from tbsmip.studies.running.cost_figures import difference, share_above


def test_one_cost_summed_in_two_orders_shows_no_loss():
    first, second = 0.1 + 0.2 + 0.3, 0.3 + 0.2 + 0.1
    assert first != second
    assert (difference(second, first), share_above(second, first)) == (0, 0)
    assert (difference(3, 2), share_above(3, 2)) == (1, 0.5)
