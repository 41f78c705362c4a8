"""One input that serves a whole grid, so that no key that is typed ahead can go astray."""

from collections.abc import Awaitable, Callable

from textual import events
from textual.message import Message
from textual.widgets import Input

_MOVES = ("enter", "tab", "shift+tab", "up", "down", "pageup", "pagedown", "escape")


class KeyedCell(Input):
    """Later keys wait in this widget's queue until `move` has finished."""

    def __init__(self, move: Callable[[str], Awaitable[None]]) -> None:
        super().__init__(compact=True, id="cell")
        self._move = move
        self._deaf_until = 0.0
        # Whether ← and → belong to the text, or to the tabs.
        self.keeps_arrows = False

    def forget_keys_typed_ahead(self) -> None:
        self._deaf_until = Message().time

    async def on_key(self, event: events.Key) -> None:
        stale = event.time < self._deaf_until
        if stale or event.key in (*_MOVES, "backspace"):
            event.stop().prevent_default()
        if stale:
            return
        if event.key == "backspace":  # as a binding, it would be overtaken by the next digit
            self.action_delete_left()
        elif event.key in _MOVES:
            await self._move(event.key)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self.keeps_arrows or not action.startswith(("cursor_left", "cursor_right"))
