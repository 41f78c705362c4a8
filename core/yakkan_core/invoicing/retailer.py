"""The retailer's own details, which every invoice carries."""

import re

from yakkan_core.entry import values

DETAILS = ("name", "postal_code", "address", "phone", "registration_number", "bank_account")


def registration_number(typed: str) -> str:
    """T and 13 digits. The first digit checks the other twelve."""
    number = re.sub(r"[-\s]", "", values.folded(typed).upper())
    if not re.fullmatch(r"T[0-9]{13}", number):
        raise values.Unreadable("fault.bad_registration", value=typed)
    weighted = sum(int(digit) * (2 - at % 2) for at, digit in enumerate(number[2:]))
    if int(number[1]) != 9 - weighted % 9:
        raise values.Unreadable("fault.bad_registration.check", value=typed)
    return number


def invoice_prefix(typed: str) -> str:
    """It becomes part of a file's name and of a bank's reference."""
    prefix = values.folded(typed)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]{0,7}-?|[0-9]{1,8}-", prefix):
        raise values.Unreadable("fault.bad_prefix", value=typed)
    return prefix
