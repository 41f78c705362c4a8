"""What the desk asks of each section."""

from dataclasses import dataclass

from textual.containers import Vertical

from yakkan_core.book import Book


@dataclass(slots=True)
class Sitting:
    """What the sections share, and what outlives a change of language."""

    book: Book
    month: str


class Section(Vertical):
    def __init__(self, sitting: Sitting, name: str) -> None:
        super().__init__(id=name)
        self.sitting, self.book = sitting, sitting.book

    def reload(self) -> None:
        """Called when the section opens, and whenever the book changes while it is open."""
        raise NotImplementedError

    def take_focus(self) -> None:
        raise NotImplementedError
