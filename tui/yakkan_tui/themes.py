"""Indigo and paper."""

from textual.theme import Theme

DARK = Theme(
    name="yakkan-dark",
    primary="#7aa2f7",
    secondary="#73c7c0",
    accent="#e6b450",
    foreground="#d5dbee",
    background="#151824",
    surface="#1b1f2e",
    panel="#262c40",
    success="#9ece6a",
    warning="#e6b450",
    error="#f7768e",
    variables={"block-cursor-background": "#34497f", "block-cursor-foreground": "#ffffff"},
)
LIGHT = Theme(
    name="yakkan-light",
    primary="#27488f",
    secondary="#17706a",
    accent="#a3520a",
    foreground="#22263a",
    background="#f3f0e8",
    surface="#fcfbf7",
    panel="#e2ded2",
    success="#36701f",
    warning="#94600a",
    error="#b3261e",
    dark=False,
    variables={"block-cursor-background": "#27488f", "block-cursor-foreground": "#ffffff"},
)
