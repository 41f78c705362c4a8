import pytest

from tests.support import yakkan


@pytest.mark.parametrize(
    ("amperes", "wiring", "kva"),
    [
        (60, "single_3wire", 12),
        (65, "single_100", 7),  # 6.5
        (30, "three_phase", 10),  # 30 × 200 × 1.732 = 10,392
    ],
)
def test_kva_from_a_breaker(amperes, wiring, kva):
    assert yakkan("size", "--breaker", amperes, "--wiring", wiring, "--json").json["kva"] == kva


@pytest.mark.parametrize(
    ("load", "storage", "kva"),
    [
        (10, 0, 9),  # 5.7 + 3.4
        (60, 0, 47),  # 5.7 + 11.9 + 22.5 + 6.5
        (18.25, "6.445", 16),  # 16.1125, and the heaters are exactly 0.4 of it
        (18.25, "6.446", 17),  # 16.1125 + 0.6446
    ],
)
def test_kva_from_the_connected_load(load, storage, kva):
    assert yakkan("size", "--load", load, "--storage", storage, "--json").json["kva"] == kva


def test_a_breaker_and_a_load_together_are_refused():
    assert yakkan("size", "--breaker", 60, "--load", 10).status == 1
