"""Customers."""

from typing import Self

import strawberry

from yakkan_api.scalars import about
from yakkan_core.contracts import finding


@strawberry.type(description="Someone who holds contracts. Bank accounts are not shown.")
class Customer:
    code: str = about("The retailer's own code, which never changes.")
    name: str | None = about("As entered.")
    kana: str | None = about("The name's reading.")
    postal_code: str | None = about("Of the address.")
    address: str | None = about("Where post goes.")
    phone: str | None = about("Telephone number.")
    email: str | None = about("Email address.")

    @classmethod
    def of(cls, record: finding.Customer) -> Self:
        return cls(
            code=record.customer,
            name=record.name,
            kana=record.kana,
            postal_code=record.postal_code,
            address=record.address,
            phone=record.phone,
            email=record.email,
        )
