"""Clerks on laptops of their own, with a folder between them."""

import shutil

from tests.support import Clerk
from yakkan_core.book import Book
from yakkan_core.syncing.conflicts import list_conflicts
from yakkan_core.syncing.exchange import join, sync

PASSPHRASE = "合言葉 correct horse"


class Laptop(Clerk):
    def __init__(self, path, shared, create=False):
        super().__init__(Book.open(path, create=create), path.parent)
        self.shared = shared

    def syncs(self, folder=None):
        return sync(self.book, folder or self.shared, PASSPHRASE)

    def joined_by(self, name):
        path = self.book.path.with_name(name)
        self.syncs()
        join(path, self.shared, PASSPHRASE)
        return Laptop(path, self.shared)

    def copied_to(self, name):
        return Laptop(shutil.copy(self.book.path, self.book.path.with_name(name)), self.shared)

    def conflicts(self):
        return list_conflicts(self.book)


def agree(*laptops):
    for laptop in (*laptops, *laptops[:-1]):
        laptop.syncs()
