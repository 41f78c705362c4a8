"""Have a release make a book, a backup and a sync folder with records of every kind.

    python scripts/new_fixtures.py tests/fixtures/format-N-full

Run it with the Python in which that release is installed.
`said.json` keeps what that release said of the book, for later releases to agree with.
`messages.json` keeps the keys and placeholders of every message that it could store.
"""

import argparse
import io
import json
import os
import re
import shutil
import sqlite3
import tempfile
from contextlib import chdir, closing, redirect_stdout
from pathlib import Path
from typing import Any

from yakkan_cli.main import run
from yakkan_core.messages import section
from yakkan_sqlite.shapes import record_kinds

SLOTS = ",".join(f"{slot // 2:02}:{slot % 2 * 30:02}" for slot in range(48))
TERMS = """format = 1
terms = "hokkaido"
amendment = "rise"
from = 2026-08-01

[plans.b.prices]
base = 518
"""
# The text of a file of each kind, in the order of importing.
FILES = {
    "settings": """setting,value
name,見本でんき
registration_number,T9000000000000
consignor_code,1234567890
consignor_name,ミホンデンキ
consignor_bank,9999
consignor_branch,001
consignor_account,7654321""",
    "customers": """customer,name,kana,postal_code,address,phone,email,payment_method,\
bank_code,branch_code,account_type,account_number,account_holder,do_not_chase
C-1,見本 太郎,ミホン タロウ,000-0001,見本市1,000-0000-0001,taro@example.com,transfer,,,,,,
C-2,架空 花子,カクウ ハナコ,000-0002,見本市2,,,debit,9998,001,ordinary,1234567,カクウ ハナコ,
C-3,架空 次郎,カクウ ジロウ,000-0003,見本市3,,,debit,,,,,,
C-4,見本 四郎,ミホン シロウ,000-0004,見本市4,,,card,,,,,,
C-5,架空工業,カクウコウギヨウ,000-0005,見本市5,,,transfer,,,,,,yes""",
    "accounts": """customer,account,addressee,postal_code,address,delivery,payment_method,due_days
C-5,工場,架空工業 工場,000-0006,見本市6,paper,transfer,30""",
    "contracts": """contract,customer,account,plan,start,amperes,kw,area,reading_day,supply_point
H-1,C-1,,hokkaido/b,2026-05-12,30,,,12,0100000000000000000001
H-2,C-2,,hokkaido/b,2026-05-20,40,,,12,
H-3,C-3,,updater/tokyo-b,2026-05-12,30,,,12,
H-4,C-4,,hokkaido/b,2026-05-12,30,,,12,
H-5,C-5,工場,shiojiri/seasonal,2025-06-01,,600,chubu,1,
H-6,C-5,工場,shiojiri/seasonal,2026-05-01,,,chubu,1,
H-7,C-5,工場,example-market/spot,2026-06-11,30,,,12,
H-10,C-1,,menus/options,2027-04-12,30,,,12,
H-11,C-1,,menus/lamps,2027-04-12,,,,12,""",
    "changes": "contract,from,amperes\nH-4,2026-06-01,40",
    "options": "contract,option,month,through,value\nH-10,set,2027-05,2028-04,0.005",
    "equipment": "contract,from,item,watts,count\nH-11,2027-04-12,lamp,8,3",
    "events": "contract,event,from,to\nH-2,suspension,2026-05-25,2026-05-28",
    "demand": "contract,month,max_kw\nH-5,2026-03,280",
    "calendar": "area,reading_day,date\ntokyo,12,2026-07-13",
    "prices": """plan,from,name,value
shiojiri/seasonal,2025-06-01,base,1000
shiojiri/seasonal,2025-06-01,summer,20
shiojiri/seasonal,2025-06-01,other,15""",
    "indices": """series,area,month,through,value
updater_adjustment,tokyo,2026-05,2026-07,-1.25
fuel_high,chubu,2026-05,2026-07,1.5
jepx_all_day,chubu,2026-01,2026-07,10""",
    "jepx": "受渡日,時刻コード,エリアプライス東京(円/kWh)"
    + "".join(f"\n2026/06/11,{slot},10.25" for slot in range(1, 49)),
    "readings": """contract,from,read_on,kwh,power_factor,max_kw,previous,current
H-1,2026-05-12,2026-06-12,270,,,,
H-2,2026-05-20,2026-06-12,,,,1000,1150
H-3,2026-05-12,2026-06-12,310,,,,
H-5,2026-06-01,2026-07-01,10000,95,300,,
H-6,2026-06-01,2026-07-01,5000,85,80,,""",
    "intervals": f"contract,date,{SLOTS}\nH-1,2026-06-12{',0.125' * 48}"
    f"\nH-7,2026-06-11{',0.25' * 48}",
    "estimates": "contract,from,read_on,kwh\nH-4,2026-05-12,2026-06-12,200",
    "mandates": "customer,from,state,bank_code,branch_code,account_type,account_number,"
    "account_holder,payer_number\nC-3,2026-05-12,active,9998,002,current,2345678,カクウ ジロウ,33",
    "agencies": "agency,method,request_columns,result_columns,paid_status,failed_status\n"
    "cards,card,a=invoice;b=member;c=amount,a=invoice;b=amount;c=date;d=status,OK,NG",
    "members": "customer,member,agency\nC-4,M-4,cards",
    "charges": "customer,date,description,amount\nC-1,2026-06-01,発行手数料,220",
    "customer_changes": "customer,from,address\nC-2,2026-08-01,転居町7",
    "notes": "customer,date,text\nC-3,2026-07-03,来週振り込むとの電話あり",
    "applications": "application,applied_on,name,plan,start,amperes\n"
    "H-9,2026-07-01,見本 九郎,hokkaido/b,2026-08-12,30",
    "occurrences": "contract,duty,date,text\nH-5,other,2026-07-03,計器の交換に立ち会う",
    "wheeling": "supply_point,month,kwh,amount\n0100000000000000000001,2026-06,260,2600",
    "costs": "month,name,amount\n2026-06,電源調達,220000",
    "old_bills": "contract,month,kwh,total\nH-5,2026-03,9000,750000",
    "debts": "customer,invoice,date,due,amount\nC-5,OLD-1,2026-04-05,2026-04-30,11480",
    "credits": "customer,date,amount\nC-2,2026-05-31,520",
    "deposits": "customer,date,amount\nC-5,2026-05-31,30000",
    "receipts": "date,amount,payer,残高\n2026-06-25,10000,ミホン タロウ,10000\n"
    "2026-06-26,500,ダレカ,10500\n2026-06-27,700,ダレカ,11200",
}
# It sets the ratchet of the next month's bill.
PEAK = "contract,from,read_on,kwh,power_factor,max_kw\nH-6,2026-05-01,2026-06-01,6000,85,90\n"
PAYMENT = """mutation { recordPayments(input: {idempotencyKey: "portal-1",
  payments: [{customer: "C-5", date: "2026-07-10", amount: 11480}]}) { errors { code } } }"""
# Only a closing of 0.1.0 fills it, as in that release's fixture.
NO_LONGER_WRITTEN = {"closed"}
REPORTS = (
    "balance --as-of 2026-09-30",
    "invoices",
    "closings",
    "journal --month 2026-06",
    "journal --month 2026-07",
    "requests list",
    "agency remittances",
    "transfers list --all",
    "usage --contract H-1 --from 2026-06-12 --to 2026-06-12",
)


class Laptop:
    """Runs the release on a book of its own. Its files name no real person or machine."""

    def __init__(self, work: Path, name: str) -> None:
        self.work, self.book = work, work / f"{name}.db"
        self.environment = {
            "YAKKAN_DB": str(self.book),
            "YAKKAN_HOME": str(work / name),
            "YAKKAN_LANG": "ja",
            "YAKKAN_USER": "clerk",
            "YAKKAN_MACHINE": name,
            "YAKKAN_SYNC_PASSPHRASE": "a sample passphrase",
            "PYTHON_KEYRING_BACKEND": "keyring.backends.fail.Keyring",
        }

    def run(self, words: str, *more: str) -> str:
        os.environ.update(self.environment)
        out = io.TextIOWrapper(io.BytesIO(), "utf-8")
        with chdir(self.work), redirect_stdout(out):
            status = run([*words.split(), *more])
        out.seek(0)
        if status:
            raise SystemExit(f"{out.read()}`yakkan {words}` exited {status}")
        return out.read()

    def json(self, words: str) -> Any:
        return json.loads(self.run(words, "--json"))

    def file(self, name: str, text: str) -> str:
        (self.work / name).write_text(text, encoding="utf-8")
        return name

    def first(self, query: str) -> str:
        with closing(sqlite3.connect(self.book)) as book:
            return str(book.execute(query).fetchone()[0])


def debit_result(request: bytes) -> bytes:
    """Answer a request of two debits: the first is paid, and the second lacks funds."""
    header, paid, failed, trailer, end = request.splitlines()
    sums = b"".join(b"00000100" + record[80:90] for record in (paid, failed))
    failed, trailer = failed[:111] + b"1" + failed[112:], trailer[:19] + sums + trailer[55:]
    return b"\r\n".join([header, paid, failed, trailer, end, b""])


def bill_and_collect(office: Laptop) -> None:
    office.run("import terms", office.file("market.toml", office.run("terms show example-market")))
    office.run("import terms", office.file("menus.toml", office.run("terms show example-menus")))
    for kind, text in FILES.items():
        office.run("import", kind, office.file(f"{kind}.csv", text + "\n"))
    office.run("import readings", office.file("peak.csv", PEAK))
    office.run("import terms", office.file("terms.toml", TERMS))
    office.run("confirm-figures --month 2026-06")
    office.run("issue --month 2026-06 --date 2026-06-15 --release")
    office.run("void Y-000002 --reason 宛名の誤り --date 2026-06-16")
    office.run("issue --month 2026-06 --date 2026-06-16 --release")
    office.run("agency request cards --date 2026-06-20 --out cards.csv")
    number, _, yen = (office.work / "cards.csv").read_text("cp932").split()[1].split(",")
    result = office.file("result.csv", f"a,b,c,d\n{number},{yen},2026/06/22,OK\n")
    office.run("agency result cards", result)
    office.run(f"agency remit cards --fee 330 --amount {int(yen) - 330} --date 2026-06-30")
    office.run("debit request --date 2026-06-29 --out debits.txt")
    request = (office.work / "debits.txt").read_bytes()
    (office.work / "result.txt").write_bytes(debit_result(request))
    office.run("debit result result.txt")
    office.run("requests next transfer --customer C-3")
    office.run("post payment --customer C-2 --amount 90000 --date 2026-06-29")
    office.run("payout --customer C-2 --date 2026-06-30 --out payout.txt")
    receipt = "SELECT id FROM receipt WHERE amount = "
    office.run("transfers spread --customer C-1", office.first(receipt + "10000"))
    office.run("transfers aside --reason 預金利息", office.first(receipt + "500"))


def correct_and_close(office: Laptop) -> None:
    office.run("enter readings contract=H-1 from=2026-05-12 read_on=2026-06-12 kwh=260 --replace")
    office.run("enter accounts customer=C-1 delivery=email --replace")
    office.run("correct --apply --date 2026-06-30 --message 検針値の誤り")
    office.run("mail settle Y-C000001 paper")
    office.run("close --month 2026-06")
    office.run("returns --from 2026-06 --to 2026-06 --mark-filed")
    office.run("calculate penalty --contract H-5 --evaded 1234 --date 2026-07-02 --post")
    office.run("issue --month 2026-06 --date 2026-07-05 --extras-alone")
    # A restore takes the payment away, and it is carried over with its key.
    office.run("backup earlier.db")
    office.run("graphql", PAYMENT)
    office.run("post deposit --customer C-1 --amount 500 --date 2026-07-09")
    office.run("restore earlier.db")
    office.run("issuer --accept-loss --confirm")
    office.run("graphql", PAYMENT.replace("portal-1", "portal-2").replace("11480", "20"))
    office.run("waive-interest Y-000001 --date 2026-07-10 --reason 当社の誤り")
    office.run("post payment --customer C-1 --amount 100 --date 2026-07-11")
    office.run("receipt --customer C-1 --from 2026-07-11 --pdf receipt.pdf")
    unpaid = office.first("SELECT number FROM debt WHERE unpaid > 1 AND number <> ''")
    office.run("instalments --count 2 --first 2026-09-28 --invoice", unpaid)
    mistake = office.first("SELECT id FROM posting WHERE amount = 100")
    office.run("reverse --date 2026-07-12 --reason 入力の誤り", mistake)
    office.run("chase --date 2026-09-01 --send")
    office.run("letters --date 2026-09-01 --send")
    office.run("hold --contract H-2 --month 2026-06 --reason 調査中")
    office.run("post write-off --customer C-5 --amount 100 --date 2026-09-02")
    office.run("succeed --customer C-4 --successor C-6 --date 2026-09-01 --name", "見本 六子")
    office.run("enter customers customer=C-9 name=架空の誤り")
    office.run("remove customers customer=C-9")
    office.run("confirm 2031-04-01")
    office.run("token add portal --write")


def clash(office: Laptop, branch: Laptop) -> None:
    """Leave two phone numbers for one customer, with drafts and the search index part stale."""
    (office.work / "sync").mkdir()
    for laptop in (office, branch):
        laptop.run("sync sync")
    office.run("enter customers customer=C-2 phone=000-0000-0002 --replace", "name=架空 花子")
    office.run("bill --month 2026-06")
    office.run("graphql", '{ contracts(search: "見本") { totalCount } }')
    branch.run("enter customers customer=C-2 phone=000-0000-0003 --replace", "name=架空 花子")
    branch.run("enter changes contract=H-1 from=2026-10-12 amperes=40")
    for laptop in (branch, office):
        laptop.run("sync sync")


def said_by(office: Laptop) -> dict[str, object]:
    reports = {words: office.json(words) for words in REPORTS}
    numbers = office.first("SELECT group_concat(number, ' ') FROM invoice WHERE kind <> 'debt'")
    printed = {
        number: sorted(set(re.findall(r"\d+(?:[,.]\d+)+", office.run("invoices --number", number))))
        for number in sorted(numbers.split())
    }
    return {"reports": reports, "printed": printed, "kept_request": PAYMENT}


def stored_messages() -> str:
    """List the two sections that lines and documents use."""
    sections = {word: section(word) for word in ("label", "why")}
    placeholders = {
        f"{word}.{key}": " ".join(sorted(set(re.findall(r"{(\w+)", "".join(wordings.values())))))
        for word, messages in sections.items()
        for key, wordings in messages.items()
    }
    return json.dumps(placeholders, indent=1, sort_keys=True) + "\n"


def require_rows(path: Path) -> None:
    with closing(sqlite3.connect(path)) as book:
        kinds = sorted(record_kinds().keys() - NO_LONGER_WRITTEN)
        empty = [name for name in kinds if not book.execute(f'SELECT 1 FROM "{name}"').fetchone()]
    if empty:
        raise SystemExit(f"These tables of {path.name} have no rows: {', '.join(empty)}")


def make(work: Path, folder: Path) -> None:
    office = Laptop(work, "office")
    bill_and_collect(office)
    correct_and_close(office)
    clash(office, Laptop(work, "branch"))
    office.run("backup backup.db")
    require_rows(office.book)
    shutil.copytree(work / "sync", folder / "sync")
    shutil.copy(office.book, folder / "book.db")
    for name in ("backup.db", "terms.toml"):
        shutil.copy(work / name, folder)
    for path in folder.glob("*.db"):
        if path.read_bytes().startswith(b"SQLite"):  # a sealed backup is small already
            with closing(sqlite3.connect(path)) as file:
                file.executescript("PRAGMA page_size = 1024; VACUUM")
    said = json.dumps(said_by(office), ensure_ascii=False, indent=1)
    (folder / "said.json").write_text(said + "\n", encoding="utf-8")
    (folder / "messages.json").write_text(stored_messages(), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder that is not there yet")
    arguments = parser.parse_args()
    if arguments.folder.exists():
        parser.error("a fixture is never changed")
    with tempfile.TemporaryDirectory() as work:
        make(Path(work), arguments.folder)


if __name__ == "__main__":
    main()
