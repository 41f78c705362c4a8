"""A sealed file: a plain head, and a body that is compressed, encrypted and authenticated.

The key is scrypt of the passphrase, salted with the book's random identity. The cipher is
AES-256-GCM with a random nonce and the head as associated data.
"""

import os
import struct
import unicodedata
import zlib
from functools import lru_cache
from typing import NamedTuple

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

BUNDLE_FORMAT = 1
_MAGIC = b"YAKKAN-SYNC\n"
# Magic, format, book and key check. A CRC follows, which tells damage from a wrong passphrase.
_HEAD = struct.Struct(f">{len(_MAGIC)}sH16s16s")
HEAD_SIZE = _HEAD.size + 4
_NONCE = 12


class Unsealable(Exception):
    """`why` is `damaged`, `newer`, `other_book` or `other_passphrase`."""

    def __init__(self, why: str) -> None:
        super().__init__(why)
        self.why = why


class Head(NamedTuple):
    format: int
    book: str
    key_check: bytes


def head_of(sealed: bytes) -> Head:
    fields = sealed[: _HEAD.size]
    if not fields.startswith(_MAGIC) or sealed[_HEAD.size : HEAD_SIZE] != zlib.crc32(
        fields
    ).to_bytes(4):
        raise Unsealable("damaged")
    _, format, book, key_check = _HEAD.unpack(fields)
    return Head(format, book.hex(), key_check)


class Seal:
    def __init__(self, book: str, passphrase: str) -> None:
        derived = _derived(book, unicodedata.normalize("NFKC", passphrase))
        self._cipher = AESGCM(derived[:32])
        self.head = Head(BUNDLE_FORMAT, book, derived[32:])

    def sealed(self, body: bytes) -> bytes:
        fields = _HEAD.pack(
            _MAGIC, self.head.format, bytes.fromhex(self.head.book), self.head.key_check
        )
        head, nonce = fields + zlib.crc32(fields).to_bytes(4), os.urandom(_NONCE)
        return head + nonce + self._cipher.encrypt(nonce, zlib.compress(body, 1), head)

    def opened(self, sealed: bytes) -> bytes:
        head = head_of(sealed)
        if head.book != self.head.book:
            raise Unsealable("other_book")
        if head.format > BUNDLE_FORMAT:
            raise Unsealable("newer")
        if head.key_check != self.head.key_check:
            raise Unsealable("other_passphrase")
        nonce, body = sealed[HEAD_SIZE : HEAD_SIZE + _NONCE], sealed[HEAD_SIZE + _NONCE :]
        try:
            return zlib.decompress(self._cipher.decrypt(nonce, body, sealed[:HEAD_SIZE]))
        except (InvalidTag, ValueError):
            raise Unsealable("damaged") from None


@lru_cache(maxsize=4)
def _derived(book: str, passphrase: str) -> bytes:
    kdf = Scrypt(salt=bytes.fromhex(book), length=48, n=2**17, r=8, p=1)
    return kdf.derive(passphrase.encode(errors="surrogatepass"))
