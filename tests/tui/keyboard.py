"""A clerk at the real UI, who presses keys and reads the screen."""

import asyncio
from contextlib import asynccontextmanager

from yakkan_tui.app import YakkanApp


class Keyboard:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def screen(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    async def press(self, *keys):
        await self.pilot.press(*keys)

    async def type(self, typed, *keys):
        """All at once, as an input method delivers it."""
        self.app.focused.insert_text_at_cursor(typed)
        await self.press(*keys)

    async def until(self, holds):
        for _ in range(400):
            if holds():
                return
            await asyncio.sleep(0.05)
        raise AssertionError(self.screen)

    async def sees(self, *words):
        await self.until(lambda: all(word in self.screen for word in words))

    async def no_longer_sees(self, word):
        await self.until(lambda: word not in self.screen)


@asynccontextmanager
async def sitting_at(book, path=None, size=(80, 24)):
    app = YakkanApp(path or book.path, book, "2026-06")
    app.animation_level = "none"
    async with app.run_test(size=size, notifications=True) as pilot:
        await pilot.pause()
        yield Keyboard(pilot)
    if app.book is not book:
        app.book.close()
