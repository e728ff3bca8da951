"""The accounts, and what each document posts to them. Accountants map these codes, so none ever changes."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from django.db import models
from django.utils.translation import pgettext_lazy

from backoffice.reports.shared.documents import Document, Origin
from billing.models import Item
from billing.rules.bills.content import Content, Entry, Group, Nature
from common.money import ZERO


class Account(models.TextChoices):
    CUSTOMERS = "1100", pgettext_lazy("account", "Customers")
    BANK = "1200", pgettext_lazy("account", "Receipts and refunds, to match with the bank")
    BONUS = "1310", pgettext_lazy("account", "Social bonus to recover")
    DISTRIBUTORS = "1320", pgettext_lazy("account", "Distributors' indemnities to recover")
    GUARANTORS = "1330", pgettext_lazy("account", "Guarantees drawn")
    REFUNDS = "1340", pgettext_lazy("account", "Refunds to recover")
    ELSEWHERE = "1900", pgettext_lazy("account", "Billed by another system")
    VAT = "2100", pgettext_lazy("account", "VAT payable")
    SPLIT_VAT = "2110", pgettext_lazy("account", "VAT under split payment")
    POWER_EXCISE = "2210", pgettext_lazy("account", "Excise on electricity")
    GAS_EXCISE = "2220", pgettext_lazy("account", "Excise on gas")
    SURCHARGE = "2230", pgettext_lazy("account", "Regional surcharge on gas")
    TV_LICENCE = "2300", pgettext_lazy("account", "TV licence")
    STAMP_DUTY = "2400", pgettext_lazy("account", "Stamp duty")
    DEPOSITS = "2500", pgettext_lazy("account", "Customers' deposits")
    CMOR = "2600", pgettext_lazy("account", "CMOR for former sellers")
    POWER_SALES = "4110", pgettext_lazy("account", "Sales of electricity")
    GAS_SALES = "4120", pgettext_lazy("account", "Sales of gas")
    NETWORK = "4210", pgettext_lazy("account", "Network charges billed")
    SYSTEM = "4220", pgettext_lazy("account", "System charges billed")
    FEES = "4300", pgettext_lazy("account", "Fees, penalties and costs recovered")
    INTEREST = "4400", pgettext_lazy("account", "Late interest")
    CORRECTIONS = "4900", pgettext_lazy("account", "Credits after complaints")
    INDEMNITIES = "5100", pgettext_lazy("account", "Indemnities to customers")
    WRITE_OFFS = "5200", pgettext_lazy("account", "Losses on receivables")
    DEPOSIT_INTEREST = "5300", pgettext_lazy("account", "Interest on deposits")


class Posting(NamedTuple):
    account: Account
    amount: Decimal  # a debit, or a credit if negative

    @property
    def debit(self) -> Decimal:
        return max(self.amount, ZERO)

    @property
    def credit(self) -> Decimal:
        return max(-self.amount, ZERO)


_OF_GROUP = {
    Group.NETWORK: Account.NETWORK,
    Group.SYSTEM: Account.SYSTEM,
    Group.BONUS: Account.BONUS,
    Group.TV_LICENCE: Account.TV_LICENCE,
}
_OF_ITEM: dict[str, Account] = {  # any other is a fee
    Item.Kind.INTEREST: Account.INTEREST,
    Item.Kind.INDEMNITY: Account.INDEMNITIES,
    Item.Kind.NETWORK_INDEMNITY: Account.DISTRIBUTORS,
    Item.Kind.CMOR: Account.CMOR,
    Item.Kind.DEPOSIT: Account.DEPOSITS,
    Item.Kind.REFUND_RECOVERY: Account.REFUNDS,
}
_OF_ORIGIN = {
    Origin.IMPORTED: Account.ELSEWHERE,
    Origin.IMPORTED_CREDIT: Account.ELSEWHERE,
    Origin.CORRECTION: Account.CORRECTIONS,
    Origin.DEPOSIT_ASKED: Account.DEPOSITS,
    Origin.DEPOSIT_CANCELLED: Account.DEPOSITS,
    Origin.DEPOSIT_RETURNED: Account.DEPOSITS,
    Origin.MONEY: Account.BANK,
    Origin.DEPOSIT: Account.DEPOSITS,
    Origin.GUARANTEE: Account.GUARANTORS,
    Origin.WRITE_OFF: Account.WRITE_OFFS,
    Origin.REFUND: Account.BANK,
}


def account_of(entry: Entry, bill: Content) -> Account:
    is_gas = bill.heading.point.is_gas
    if entry.group in _OF_GROUP:
        return _OF_GROUP[entry.group]
    if entry.group == Group.EXCISE:
        if not is_gas:
            return Account.POWER_EXCISE
        return Account.SURCHARGE if entry.label.startswith("Addizionale") else Account.GAS_EXCISE
    if entry.item_id or entry.item_kind:
        return _OF_ITEM.get(entry.item_kind, Account.FEES)
    # What a bill adds by itself outside VAT: the deposit's return, its interest, and stamp duty.
    if entry.nature == Nature.NOT_SUBJECT:
        return Account.DEPOSITS
    if entry.nature == Nature.EXCLUDED:
        return Account.DEPOSIT_INTEREST if entry.is_supply else Account.STAMP_DUTY
    return Account.GAS_SALES if is_gas else Account.POWER_SALES  # with discounts, and their clawback


def postings(document: Document) -> list[Posting]:
    """They add up to zero, and the customers' account comes first."""
    others = _of_a_bill(document.content) if document.content else _of_another(document)
    return [each for each in (Posting(Account.CUSTOMERS, document.amount), *others) if each.amount]


def _of_a_bill(bill: Content) -> Iterator[Posting]:
    sums: defaultdict[Account, Decimal] = defaultdict(Decimal)
    for entry in bill.entries:
        sums[account_of(entry, bill)] -= entry.amount
    yield from (Posting(account, sums[account]) for account in sorted(sums))
    if bill.split_payment:  # charged, and at once taken off: the customer pays it to the treasury
        yield from (Posting(Account.SPLIT_VAT, sign * bill.vat) for sign in (-1, 1))
    else:
        yield Posting(Account.VAT, -bill.vat)


def _of_another(document: Document) -> Iterator[Posting]:
    apart = [
        Posting(Account.TV_LICENCE, -document.tv_licence),
        Posting(Account.DEPOSIT_INTEREST, document.interest),
        Posting(Account.REFUNDS, document.refunded),
    ]
    yield Posting(_OF_ORIGIN[document.origin], -document.amount - sum(each.amount for each in apart))
    yield from apart
