import pytest

import tbsmip


@pytest.mark.parametrize("seed", range(3))
def test_a_shop_with_given_lots_is_as_busy_as_asked(seed):
    plant = tbsmip.generate(8, max_batch=12, fleet_load=0.6, machines=2, mixed=True, lots="given", seed=seed)
    found = tbsmip.evaluate(plant, 4)
    assert {part.lot for part in plant.parts} <= {8, 12, 16, 20, 24}
    assert found.utilization == pytest.approx(0.6, rel=1e-4)
    assert all(0.549 < station.utilization < 0.851 for station in found.stations if station.utilization)
    assert any(station.setup_share for station in found.stations)


def test_chosen_lots_are_the_same_shop_with_room_to_choose(cli, tmp_path):
    cli("generate", "--lots", "chosen", "-o", tmp_path / "shop.json")
    chosen, given = tbsmip.load(tmp_path / "shop.json"), tbsmip.generate(lots="given")
    assert [part.max_lot for part in chosen.parts] == [3 * part.lot for part in given.parts]
    assert chosen.stations == given.stations
    assert 'did you mean "given"' in cli("generate", "--lots", "givn").err


def test_the_shipped_lot_shop_moves_its_lots_in_several_loads():
    best = tbsmip.solve(tbsmip.load("lot-shop"))
    assert all(lot % batch == 0 for lot, batch in zip(best.lots, best.batches, strict=True))
    assert best.lots != best.batches
