"""Builds the template databases that the benchmarks copy, in place of any that are there.

A seller whose earlier bills came from another system, on the morning of `TODAY`. Each contract has ten
monthly invoices, all paid, except that one contract in ten has not paid the last: its formal notice is due,
and it has no case yet. Most contracts are on an offer, and have the readings that `MONTH`'s bills need.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.db import connection, transaction
from django.db.models import Model

from backoffice.demo import prices, staff
from benchmarks import frame
from benchmarks.portfolio_people import People
from billing.models import Allocation, Invoice, Mandate, Payment, Reading
from billing.services.daily import bring_up_to_date
from common import clock
from common.db import guards
from common.db.bulk import batched, grouped, insert
from common.workdays import month_end, plus, plus_months
from contracts.models import Contract, Customer, SupplyPoint
from dunning.rules.vocabulary import Step
from dunning.services.timeline import runs

TODAY = date(2026, 11, 5)
MONTH = date(2026, 10, 1)
INVOICES_EACH = 10
ONE_IN_ARREARS_OF = 10
DAYS_TO_PAY = 20
LAST_DUE_ON = plus(TODAY, -10)  # the bundled terms' wait before a formal notice
ORIGIN = "Inventato per i benchmark"

# Amounts are cents. `hashint4` stands in for a seeded die.
_INVOICES = """
    INSERT INTO billing_invoice (
        number, contract_id, issued_on, due_on, consumption_from, total, unpaid,
        tv_licence, extras, prescribed, is_deposit, unpaid_tv_licence, unpaid_extras, interest_pending)
    SELECT 'FT-' || to_char(issued_on, 'YYYY-MM-') || lpad(contract.id::text, 6, '0'), contract.id,
        issued_on, issued_on + %(days_to_pay)s, date_trunc('month', issued_on) - interval '1 month', total,
        CASE WHEN age < 0 OR (age = 0 AND mod(contract.id, %(one_of)s) = 0) THEN total ELSE 0 END,
        0, 0, 0, false, 0, 0, false
    FROM generate_series(%(youngest)s, %(oldest)s) age, contracts_contract contract, LATERAL (
        SELECT (%(last_issued_on)s - age * interval '1 month')::date AS issued_on,
            1200 + yearly_use * CASE WHEN point.commodity = 'gas' THEN 9 ELSE 2 END
                * (768 + (hashint4(contract.id::int * 16 + age) & 511)) / 1024 AS total
        FROM contracts_supplypoint point WHERE point.id = contract.point_id) invoice
    ORDER BY age DESC, contract.id
"""
# Up to 15 days early. One in 16 of the older ones is 16 days later than that.
_PAYMENTS = """
    INSERT INTO billing_payment (reference, kind, customer_id, invoice_id, paid_on, amount, unallocated)
    SELECT 'INC-' || lpad(invoice.id::text, 8, '0'), 'money', customer_id, invoice.id,
        due_on - (die & 15) + CASE WHEN die & 240 = 0 AND due_on < %(last_due_on)s THEN 16 ELSE 0 END,
        total, 0
    FROM billing_invoice invoice JOIN contracts_contract contract ON contract.id = contract_id,
        hashint4(invoice.id::int) die
    WHERE unpaid = 0 ORDER BY invoice.id
"""
_ALLOCATIONS = """
    INSERT INTO billing_allocation (payment_id, invoice_id, part, amount, made_on)
    SELECT id, invoice_id, 'supply', amount, paid_on FROM billing_payment ORDER BY id
"""
_READINGS = """
    INSERT INTO billing_reading (
        point_id, read_on, kind, f0, f1, f2, f3, meter, event, origin, recorded_on, state, remark)
    SELECT point.id, read_on, 'actual', CASE WHEN commodity = 'gas' THEN dial END,
        CASE WHEN commodity <> 'gas' THEN dial * 35 / 100 END,
        CASE WHEN commodity <> 'gas' THEN dial * 30 / 100 END,
        CASE WHEN commodity <> 'gas' THEN dial * 35 / 100 END,
        meter, '', %(origin)s, read_on + 2, 'accepted', ''
    FROM (VALUES (%(opening)s, 0), (%(closing)s, 1)) days (read_on, months),
        contracts_contract contract JOIN contracts_supplypoint point ON point.id = point_id, LATERAL (
        SELECT 2 * yearly_use + months * yearly_use * (48 + (hashint4(point.id::int) & 31)) / 1024 AS dial
        ) dials
    WHERE offer_id IS NOT NULL ORDER BY read_on, point.id
"""


def run_dunning() -> Counter[Step]:
    """On a copy: the day's run, after which each contract in arrears has a case, a notice and its fee."""
    steps = runs.run_here(TODAY)
    frame.analyze()
    return steps


def issue_next_invoices() -> None:
    """On a copy: one more for each contract, issued the day after `TODAY`, and unpaid."""
    _store_invoices(youngest=-1, oldest=-1)


def build(size: str) -> None:
    template = frame.template_of(size)
    with frame.scratch_database() as name:
        with transaction.atomic():
            clock.move_to(TODAY)
            staff.set_up_logins()
            prices.invent()
            prices.publish(MONTH)
        _store_people(frame.POINTS[size])
        _store_ledger()
        frame.analyze()
        # An installation's first day reads every contract, to find its changes of price. That is behind us.
        bring_up_to_date(TODAY)
        _execute("VACUUM (FREEZE, ANALYZE)")
        connection.close()
        frame.on_server(f"DROP DATABASE IF EXISTS {template}")
        frame.on_server(f"ALTER DATABASE {name} RENAME TO {template}")
        # A database that anyone is connected to can't be copied.
        frame.on_server(f"ALTER DATABASE {template} ALLOW_CONNECTIONS false")


def _execute(statement: str, **values: object) -> list[tuple]:
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)
        return cursor.fetchall() if cursor.description else []


@contextmanager
def _loading(*models: type[Model]) -> Iterator[None]:
    """Indexes and foreign keys are far quicker to make at the end, and the guards need the indexes."""
    tables = [model._meta.db_table for model in models]
    pairs = _execute(
        """SELECT format('DROP INDEX %%s', indexrelid::regclass), pg_get_indexdef(indexrelid)
        FROM pg_index WHERE indrelid = ANY(%(tables)s::regclass[]) AND NOT indisunique
        UNION ALL SELECT format('ALTER TABLE %%s DROP CONSTRAINT %%I', conrelid::regclass, conname),
            format('ALTER TABLE %%s ADD CONSTRAINT %%I %%s', conrelid::regclass, conname,
                pg_get_constraintdef(oid))
        FROM pg_constraint WHERE conrelid = ANY(%(tables)s::regclass[]) AND contype = 'f'""",
        tables=tables,
    )
    with transaction.atomic():
        _execute("SET LOCAL work_mem = '256MB'; SET LOCAL maintenance_work_mem = '256MB'")
        guards.remove()
        for drop, _create in pairs:
            _execute(drop)
        yield
        for _drop, create in pairs:
            _execute(create)
        guards.install()


def _store_people(points: int) -> None:
    models = (Customer, SupplyPoint, Contract, Mandate)
    people = People(billed_from=MONTH)
    with _loading(*models, *(model.history.model for model in models)):
        for batch in batched(people.rows(points)):
            by_model = grouped(batch, type)
            for model in models:
                insert(by_model[model])
        for model in models:
            table = model._meta.db_table
            _execute(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), max(id)) FROM {table}")
            _start_history(model)


def _start_history(model: type[Model]) -> None:
    history = model.history.model
    columns = ", ".join(f'"{field.column}"' for field in history.tracked_fields)
    _execute(
        f"""INSERT INTO {history._meta.db_table}
            ({columns}, history_date, history_type, history_change_reason)
        SELECT {columns}, %(day)s, '+', %(origin)s FROM {model._meta.db_table}""",
        day=plus_months(MONTH, -INVOICES_EACH),
        origin=ORIGIN,
    )


def _store_invoices(**ages: int) -> None:
    """An age is in months before the invoice that is overdue."""
    issued_on = plus(LAST_DUE_ON, -DAYS_TO_PAY)
    _execute(_INVOICES, one_of=ONE_IN_ARREARS_OF, days_to_pay=DAYS_TO_PAY, last_issued_on=issued_on, **ages)


def _store_ledger() -> None:
    with _loading(Invoice, Payment, Allocation, Reading):
        _execute("ANALYZE contracts_contract, contracts_supplypoint")
        _store_invoices(youngest=0, oldest=INVOICES_EACH - 1)
        _execute(_PAYMENTS, last_due_on=LAST_DUE_ON)
        _execute(_ALLOCATIONS)
        _execute(_READINGS, opening=plus(MONTH, -1), closing=month_end(MONTH), origin=ORIGIN)


if __name__ == "__main__":
    for each in frame.sizes(frame.parser(__doc__).parse_args()):
        took = frame.measure(lambda size=each: build(size))
        print(f"Built {frame.template_of(each)} in {took.seconds:.0f} s.", flush=True)
