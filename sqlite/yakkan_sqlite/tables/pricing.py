"""Terms, prices and figures that a retailer entered."""

from datetime import date
from decimal import Decimal

from yakkan_sqlite.tables.record import Record, SharedRecord, exact, key


class TermsFile(SharedRecord, table=True):
    __tablename__ = "terms_file"

    terms: str = key()
    # Blank for a file that stands on its own.
    amendment: str = key()
    since: date = key()
    text: str


class Price(Record, table=True):
    """Of a contract or of a plan; the other is blank."""

    contract: str = key()
    plan: str = key()
    name: str = key()
    since: date = key()
    value: Decimal = exact()
    through: date | None = None


class Figure(SharedRecord, table=True):
    series: str = key()
    area: str = key()
    month: str = key()
    value: Decimal = exact()


class SpotDay(SharedRecord, table=True):
    __tablename__ = "spot_day"

    area: str = key()
    day: date = key()
    # 48 prices in yen per kWh between commas; a blank one is missing.
    prices: str
