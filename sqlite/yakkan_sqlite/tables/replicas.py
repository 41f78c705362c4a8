"""What a clerk has said about other copies of the book."""

from yakkan_sqlite.tables.record import Record, key


class Accounted(Record, table=True):
    """A clerk has accounted for a writer's changes, up to the one numbered `seq`."""

    writer: str = key()
    seq: int = key()
    # `lost` if they never arrived, `carried` if a restore took them away, `outdated` if an older
    # release made them, or `bundle` for an unreadable file, whose name is then in `writer`.
    what: str


class CarriedKey(Record, table=True):
    """A program's request made a posting, in a change that a restore took away."""

    __tablename__ = "carried_key"

    request_key: str = key()
    # That change's stamp.
    change: str = key()
    posting: str = key()
    request_hash: str


class CarriedOrigin(Record, table=True):
    """The change that first made a posting or a remittance, which a restore then took away."""

    __tablename__ = "carried_origin"

    entry: str = key()
    writer: str
    seq: int
    # JSON: the last sequence number that it had seen of each writer.
    seen: str
