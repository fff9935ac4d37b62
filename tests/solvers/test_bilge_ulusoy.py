import pytest

import tbsmip


def test_the_benchmark_builds_all_40_pairs_like_the_two_plant_files(data):
    benchmark = pytest.importorskip("benchmarks.solvers", reason="the repository's root is not on the path")
    plants = {plant.name: plant for plant in benchmark.bilge_ulusoy_plants(data)}
    assert len(plants) == 40
    for pair in "1-1", "4-4":
        expected = tbsmip.load(data / "plants" / f"bilge-ulusoy-{pair}.toml")
        assert plants[expected.name].to_dict() == expected.to_dict()
