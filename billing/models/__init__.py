from billing.models.adjustment import REFUNDED, Adjustment
from billing.models.bank import Link, Movement, Statement, Suggestion
from billing.models.bill import Bill, BillingChunk, BillingRun, Draft
from billing.models.bonus import Bonus
from billing.models.copy import Copy, PrintBatch, Sending
from billing.models.debit import Debit, DebitBatch, Mandate, Scheme
from billing.models.invoice import UNPAID_SUPPLY, Invoice
from billing.models.item import Item, ItemBatch
from billing.models.payment import Allocation, Payment, Reversal
from billing.models.plan import Instalment, Plan, PlanLine, in_a_plan
from billing.models.plan_request import PlanRequest
from billing.models.rate import Rate
from billing.models.reading import Curve, Reading
from billing.models.sdi import HeldInvoice, SdiBatch, SdiReceipt, Transmission
from billing.models.security import SecurityRequest
from billing.models.sheet import Sheet
from billing.models.tariff import GasTax, Tariff

__all__ = [
    "REFUNDED",
    "UNPAID_SUPPLY",
    "Adjustment",
    "Allocation",
    "Bill",
    "BillingChunk",
    "BillingRun",
    "Bonus",
    "Copy",
    "Curve",
    "Debit",
    "DebitBatch",
    "Draft",
    "GasTax",
    "HeldInvoice",
    "Instalment",
    "Invoice",
    "Item",
    "ItemBatch",
    "Link",
    "Mandate",
    "Movement",
    "Payment",
    "Plan",
    "PlanLine",
    "PlanRequest",
    "PrintBatch",
    "Rate",
    "Reading",
    "Reversal",
    "Scheme",
    "SdiBatch",
    "SdiReceipt",
    "SecurityRequest",
    "Sending",
    "Sheet",
    "Statement",
    "Suggestion",
    "Tariff",
    "Transmission",
    "in_a_plan",
]
