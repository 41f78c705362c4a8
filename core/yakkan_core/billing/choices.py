"""What some plans ask of a contract: its options, its equipment and its way of paying."""

from collections.abc import Sequence
from typing import NamedTuple

from yakkan_core.billing.contract_inputs import ContractInputs
from yakkan_core.catalogue.plans import plan_variants
from yakkan_core.contracts.placement import Placements
from yakkan_core.replica.clashes import field_clashes
from yakkan_sqlite.applying import PAYER_FIELDS
from yakkan_sqlite.store import Store, as_json
from yakkan_sqlite.tables.contracts import Equipment, Option
from yakkan_tariffs.rates import Rates
from yakkan_tariffs.supply import Fitting, Payer, Supply, TakenOption

_ON_RECORD = """
SELECT contract, coalesce(account.payment_method, customer.payment_method, ''),
  coalesce(delivery, 'paper')
FROM (SELECT json_extract(value, '$[0]') AS contract, json_extract(value, '$[1]') AS customer,
  json_extract(value, '$[2]') AS account FROM json_each(?)) AS site
LEFT JOIN customer USING (customer)
LEFT JOIN account ON account.customer = site.customer AND account.account = site.account
"""
_AS_ISSUED = """
SELECT contract, json_extract(said.value, '$[1].payment_method'),
  json_extract(said.value, '$[1].delivery')
FROM issued_bill AS bill, json_each(bill.body, '$.notes') AS said
WHERE contract IN (SELECT value FROM json_each(?)) AND month = ?
  AND invoice NOT IN (SELECT invoice FROM void) AND json_extract(said.value, '$[0]') = 'why.payer'
ORDER BY revision, invoice
"""


class _Asked(NamedTuple):
    options: bool
    equipment: bool
    payer: bool


def _asked_by(rates: Rates, *codes: str) -> _Asked | None:
    plans = [plan for code in codes for plan in plan_variants(rates.catalogue, code)]
    asked = _Asked(
        options=any(plan.options() for plan in plans),
        equipment=any(plan.unmetered for plan in plans),
        payer=any(plan.follows_payer for plan in plans),
    )
    return asked if any(asked) else None


def add_choices(
    store: Store, rates: Rates, files: Sequence[ContractInputs], month: str, for_any_plan: bool
) -> None:
    """Give each supply what its own plans ask for or, with `for_any_plan`, all of it."""
    plans = {state.plan for file in files for state in file.supply.states}
    if not (for_any_plan or any(rates.once(_asked_by, code) for code in plans)):
        return
    asking = []
    for file in files:
        asked = rates.once(_asked_by, *[state.plan for state in file.supply.states])
        if asked := _Asked(True, True, True) if for_any_plan else asked:
            asking.append((file, asked))
    supplies = {file.contract.contract: file.supply for file, _ in asking}
    for option in store.find(Option, contract=list(supplies)):
        supply = supplies[option.contract]
        taken = TakenOption(option.option, option.month, option.through, option.value)
        supply.options = [*supply.options, taken]
    for line in store.find(Equipment, contract=list(supplies)):
        supply = supplies[line.contract]
        fitting = Fitting(line.since, line.item, line.watts, line.count)
        supply.equipment = [*supply.equipment, fitting]
    if following := [file for file, asked in asking if asked.payer]:
        _add_payers(store, following, supplies, month)


def _add_payers(
    store: Store, files: list[ContractInputs], supplies: dict[str, Supply], month: str
) -> None:
    """These fields have no date, so an issued bill keeps those that it was issued with."""
    codes = [file.contract.contract for file in files]
    placements = Placements(store, codes)
    sites = [
        placements.on(file.contract.contract, periods[-1][0].last)
        if (periods := file.periods_in(month))
        else file.contract
        for file in files
    ]
    payers = as_json([(site.contract, site.customer, site.account or "") for site in sites])
    for contract, method, delivery in store.sql(_ON_RECORD, payers):
        supplies[contract].payer = Payer(method, delivery)
    disputed = {
        clash.key["customer"]
        for clash in field_clashes(store, "customer", "account")
        if set(clash.fields).intersection(PAYER_FIELDS)
    }
    for site in sites:
        if site.customer in disputed:
            supplies[site.contract].payer = Payer(disputed=True)
    for contract, method, delivery in store.sql(_AS_ISSUED, as_json(codes), month):
        supplies[contract].payer = Payer(method, delivery)
