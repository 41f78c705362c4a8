"""Contract size from a main breaker or from the connected load."""

from decimal import Decimal, localcontext

from yakkan_tariffs.money import EXACT, ZERO, rounded
from yakkan_tariffs.notes import Note, note

# Volts, and the factor for three phases.
WIRINGS = {
    "single_100": Decimal(100),
    "single_200": Decimal(200),
    "single_3wire": Decimal(200),
    "three_phase": Decimal(200) * Decimal("1.732"),
}
# How many kVA each step takes, and how much of them counts.
_LOAD_STEPS = ((6, "0.95"), (14, "0.85"), (30, "0.75"), (None, "0.65"))


def kva_from_breaker(amperes: Decimal, wiring: str) -> tuple[Decimal, list[Note]]:
    exact = EXACT.multiply(amperes, WIRINGS[wiring]).scaleb(-3)
    kva = rounded(exact)
    volts = "200 × 1.732" if wiring == "three_phase" else WIRINGS[wiring]
    return kva, [note("why.size.breaker", amperes=amperes, volts=volts, exact=exact, kva=kva)]


def kva_from_load(load: Decimal, storage: Decimal = ZERO) -> tuple[Decimal, list[Note]]:
    """`load` is in kVA and leaves out night storage heaters, which are `storage`."""
    with localcontext(EXACT):
        left, terms = load, []
        for width, rate in _LOAD_STEPS:
            taken = left if width is None else min(left, Decimal(width))
            left -= taken
            if taken:
                terms.append((taken, Decimal(rate)))
        exact = sum((taken * rate for taken, rate in terms), ZERO)
        working = " + ".join(f"{taken} × {rate}" for taken, rate in terms)
        steps = [note("why.size.load", working=working, exact=exact)]
        if storage > exact * Decimal("0.4"):
            exact += storage * Decimal("0.1")
            steps.append(note("why.size.storage", storage=storage, exact=exact))
    kva = rounded(exact)
    return kva, [*steps, note("why.size.rounded", exact=exact, kva=kva)]
