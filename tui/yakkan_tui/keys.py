"""Key bindings whose words come from the catalogue, for the footer, help and the palette."""

from dataclasses import replace
from typing import TypeVar

from textual.binding import ActiveBinding, Binding, BindingType
from textual.screen import ModalScreen, Screen

from yakkan_core.messages import text

T = TypeVar("T")
Keys = list[BindingType]
_OURS = "ui.key."
# What Textual's own widgets would put in the footer, in English.
_BUILT_IN = {"Dismiss menu": "ui.key.back"}


def key(keys: str, action: str, word: str, show: bool = True, priority: bool = False) -> Binding:
    """The first key must not print a character, so that it works with an input method on."""
    return Binding(keys, action, _OURS + word, show=show, priority=priority)


class WordedScreen(Screen[T]):
    def offered(self) -> list[list[ActiveBinding]]:
        """What can be done here, each with all its keys."""
        actions: dict[str, list[ActiveBinding]] = {}
        for active in super().active_bindings.values():
            if active.binding.description.startswith(_OURS):
                actions.setdefault(active.binding.action, []).append(_worded(active))
        return list(actions.values())

    @property
    def active_bindings(self) -> dict[str, ActiveBinding]:
        return {name: _worded(one) for name, one in super().active_bindings.items()}


def _worded(active: ActiveBinding) -> ActiveBinding:
    binding = active.binding
    word = _BUILT_IN.get(binding.description, binding.description)
    if not word.startswith(_OURS):
        return active
    return active._replace(binding=replace(binding, description=text(word)))


class Dialog(WordedScreen[T], ModalScreen[T]):
    """A screen over the desk, which keeps the desk's keys from firing."""

    def finish(self, result: T) -> None:
        while self.app.screen is not self:  # help, opened while it was working
            self.app.pop_screen()
        self.dismiss(result)
