from decimal import Decimal

import pytest

from tests.support import faults_of
from yakkan_sqlite.tables.metering import Reading


@pytest.fixture(autouse=True)
def contract(clerk):
    clerk.contract()


def fields(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.mark.parametrize(
    ("given", "kwh", "warned"),
    [
        ("previous=1000 current=1260", "260", []),
        ("previous=100.5 current=107 multiplier=40", "260", []),  # 6.5 × 40
        ("previous=1000.2 current=1260.6 kwh=260", "260", []),
        ("previous=99870 current=130", "260", ["ROLLOVER"]),  # 130 + 130
        ("previous=9000 current=100 digits=4", "1100", []),
        ("previous=9000 current=100 kwh=1100", "1100", []),
        ("previous=1000 removed=1100 installed=5 current=165", "260", []),  # 100 + 160
        ("previous=9990 removed=10 installed=0 current=6 new_multiplier=40 digits=4", "260", []),
        ("current=1260 kwh=260", "260", []),
    ],
)
def test_registers_give_kwh(clerk, given, kwh, warned):
    report = clerk.reading(**fields(given))
    assert [one.code for one in report.warnings] == warned
    assert clerk.book.store.find(Reading)[0].kwh == Decimal(kwh)
    assert clerk.reading(**fields(given)).unchanged == 1


@pytest.mark.parametrize(
    ("given", "column", "code"),
    [
        ("previous=12345 current=12300", "current", "ROLLOVER"),
        ("previous=12345 current=12300 digits=5", "current", "ROLLOVER"),
        ("previous=9500 current=976", "current", "ROLLOVER"),  # 9760 that lost a digit
        ("previous=990 current=20", "current", "ROLLOVER"),
        ("previous=99870 current=130 digits=4", "previous", "BAD_REGISTER"),
        ("previous=1000 current=1260 kwh=261", "kwh", "REGISTER_MISMATCH"),
        ("previous=1000 current=1260 multiplier=10 kwh=260", "kwh", "REGISTER_MISMATCH"),
        ("current=1260", "previous", "REQUIRED"),
        ("previous=1000 removed=1100 current=165", "installed", "REQUIRED"),
        ("previous=0 current=999999999 multiplier=1000", "current", "OUT_OF_RANGE"),
    ],
)
def test_doubtful_registers_are_refused(clerk, given, column, code):
    (fault,) = faults_of(clerk.reading, **fields(given))
    assert (fault.column, fault.code) == (column, code)


def test_mending_one_figure_keeps_kwh_and_registers_in_step(clerk):
    clerk.reading(previous=100, current=126)
    clerk.reading(multiplier=10, replace=True)
    assert clerk.bill().kwh == 260
    clerk.reading(kwh=250, replace=True)
    (reading,) = clerk.book.store.find(Reading)
    assert (reading.kwh, reading.current) == (250, None)


def test_a_reading_is_checked_against_the_one_before(clerk):
    clerk.reading(from_="2026-04-12", read_on="2026-05-12", previous=1, current=10, multiplier=40)
    (fault,) = faults_of(clerk.reading, previous=10, current=20)
    assert (fault.column, fault.code) == ("multiplier", "REQUIRED")
    report = clerk.reading(previous=11, current=20, multiplier=4)
    assert [one.code for one in report.warnings] == ["MULTIPLIER", "REGISTER_GAP"]
