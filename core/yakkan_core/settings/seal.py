"""The retailer's seal or logo. It is kept once, and each document names the one that it bore."""

from base64 import b64decode, b64encode

from yakkan_sqlite.store import Store
from yakkan_sqlite.tables.invoices import Exhibit
from yakkan_sqlite.tables.journal import Setting
from yakkan_sqlite.verifying import digest
from yakkan_sqlite.writing import OpenChange


def seal_in_use(store: Store) -> str:
    """The hash of the picture that new documents bear, or a blank."""
    found = store.get(Setting, "seal")
    return found.value if found else ""


def seal_picture(store: Store, hash: str) -> bytes:
    found = store.get(Exhibit, hash)
    return b64decode(found.body) if found else b""


def keep_seal(change: OpenChange, picture: bytes | None) -> None:
    hash = digest(picture)[:16] if picture else ""
    if picture:
        change.put(Exhibit, [{"hash": hash, "body": b64encode(picture).decode()}])
    change.put(Setting, [{"name": "seal", "value": hash}])
