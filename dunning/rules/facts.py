"""Everything that a decision about a case may depend on."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from common.money import ZERO
from common.workdays import Calendar
from contracts.rules.terms import Terms
from dunning.rules.vocabulary import Channel, HoldKind, Stage, Step, Supply


@dataclass(frozen=True)
class Debt:
    """An invoice that is not fully paid."""

    invoice_id: int
    due_on: date
    supply: Decimal  # unpaid, without the TV licence and extras
    reopened: Decimal = ZERO  # all that reversals and failed plans have ever put back on it
    first_noticed_on: date | None = None


@dataclass(frozen=True)
class Line:
    """A debt as it stood when a notice listed it."""

    invoice_id: int
    supply: Decimal
    reopened: Decimal = ZERO


@dataclass(frozen=True, kw_only=True)
class Letter:
    number: str = ""
    channel: Channel
    address: str = ""
    issued_on: date
    handed_over_on: date | None = None
    posted_on: date | None = None
    notified_on: date | None = None
    returned: bool = False
    withdrawn: bool = False


@dataclass(frozen=True, kw_only=True)
class Notice(Letter):
    terms: Terms
    lines: tuple[Line, ...] = ()
    warns_of_suspension: bool = True
    warns_of_reduction: bool = False
    is_repeat: bool = False


@dataclass(frozen=True)
class Hold:
    kind: HoldKind
    starts_on: date
    ends_on: date | None = None
    invoice_id: int | None = None
    reason: str = ""

    def is_on(self, day: date) -> bool:
        return self.starts_on <= day <= (self.ends_on or date.max)


@dataclass(frozen=True)
class Incoming:
    """Money that may be about to pay: a bank credit not yet placed, or one invoice's direct debit."""

    on: date
    amount: Decimal
    invoice_id: int | None = None


@dataclass(frozen=True)
class Pending:
    """A request against the supply that awaits its outcome."""

    stage_before: Stage
    reduction_first: bool = False


@dataclass(frozen=True)
class Point:
    is_electricity: bool = True
    reducible: bool = True
    disconnectable: bool = True
    has_cost_estimate: bool = True


@dataclass(frozen=True)
class Office:
    """What is the same for every case."""

    calendar: Calendar = field(default_factory=Calendar)
    has_seller: bool = True
    needs_approval: frozenset[Step] = frozenset()
    last_statement_on: date | None = None  # None where the seller imports no statements


@dataclass(frozen=True, kw_only=True)
class Facts:
    office: Office = field(default_factory=Office)
    stage: Stage
    since: date  # the day of the step that led to this stage
    supply: Supply = Supply.ON
    terms: Terms
    point: Point = field(default_factory=Point)
    email: str = ""
    pec: str = ""
    deposit: Decimal = ZERO
    guarantee: Decimal = ZERO
    guarantee_ends_on: date | None = None
    contract_ends_on: date | None = None
    debts: tuple[Debt, ...] = ()
    notices: tuple[Notice, ...] = ()  # oldest first
    interruption_notice: Letter | None = None
    termination_letter: Letter | None = None
    holds: tuple[Hold, ...] = ()
    incoming: tuple[Incoming, ...] = ()
    is_cut_otherwise: bool = False  # for fraud or danger
    has_plan: bool = False  # the invoices in it are not among the debts
    pending: Pending | None = None
    request_handed_over_on: date | None = None  # of the request that awaits an outcome
    last_suspension_request_on: date | None = None  # on this contract, in any case
    approved: Step | None = None

    @property
    def calendar(self) -> Calendar:
        return self.office.calendar

    @cached_property
    def smallest_debt(self) -> Decimal:
        return max(terms.smallest_debt for terms in self._all_terms)

    @property
    def termination_after_days(self) -> int:
        return max(terms.termination_after_days for terms in self._all_terms)

    @property
    def _all_terms(self) -> list[Terms]:
        """Today's terms and each notice's own. Where they differ, the kindest wins."""
        return [self.terms, *(notice.terms for notice in self.notices)]

    def security(self, today: date) -> Decimal:
        return self.deposit + (self.guarantee if today <= (self.guarantee_ends_on or date.max) else ZERO)

    def has_left(self, today: date) -> bool:
        return self.stage == Stage.TERMINATED or (self.contract_ends_on or date.max) < today
