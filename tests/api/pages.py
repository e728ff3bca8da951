from itertools import count

from django.urls import reverse

from backoffice.api import tokens
from billing.models import Bill, Invoice, Payment, Reading, Sheet
from contracts.models import (
    Application,
    CareLetter,
    Complaint,
    Contract,
    Customer,
    CustomerFile,
    Offer,
    SupplyPoint,
)
from contracts.services import care
from dunning.models import Case, Delivery, Hold, Letter, Outcome, Request
from dunning.services.letters import deliveries
from tests.story import Story

LOWEST = {"administrator": "backoffice_apitoken backoffice_apitoken_new backoffice_apitoken_revoke"}

# The record that each resource's addresses point at, and the field that names it.
RECORDS = {
    "customers": (Customer.objects, "code"),
    "balances": (Customer.objects, "code"),
    "supply-points": (SupplyPoint.objects, "code"),
    "contracts": (Contract.objects, "pk"),
    "applications": (Application.objects, "number"),
    "offers": (Offer.objects.published(), "pk"),
    "offer-sheets": (Sheet.objects, "pk"),
    "readings": (Reading.objects, "pk"),
    "bills": (Bill.objects, "number"),
    "invoices": (Invoice.objects, "number"),
    "payments": (Payment.objects, "reference"),
    "cases": (Case.objects, "pk"),
    "letters": (Letter.objects, "number"),
    "deliveries": (Delivery.objects.exclude(proof=None), "pk"),
    "requests": (Request.objects, "number"),
    "outcomes": (Outcome.objects, "pk"),
    "holds": (Hold.objects, "pk"),
    "complaints": (Complaint.objects, "number"),
    "customer-letters": (CareLetter.objects, "number"),
    "attachments": (CustomerFile.objects.filter(is_health_data=False), "pk"),
}
LISTS = [name for name in RECORDS if name not in ("balances", "deliveries")]
DOWNLOADS = """
    applications-pack offer-sheets-pdf bills-pdf bills-xml letters-pdf deliveries-proof customer-letters-pdf
    attachments-file
""".split()  # noqa: SIM905
WRITES = {
    "operator": "customers supply-points contracts applications readings complaints reported-payments bill-simulations",
    "credit": "invoices payments holds deliveries outcomes",
}

# A POST with an empty body gets 400 from a role that may make it. "api:unknown" is a 404 for everyone.
ROUTES = {
    **{(f"api:{name}", "GET"): "anyone" for name in ("schema", "docs", "unknown")},
    **{(f"api:{name}", "GET"): "operator" for name in ("caller", "documents-list", "balances-detail")},
    **{(f"api:{name}", "GET"): "operator" for name in DOWNLOADS},
    **{(f"api:{name}-{route}", "GET"): "operator" for name in LISTS for route in ("list", "detail")},
    **{(f"api:{name}-list", "POST"): role for role, names in WRITES.items() for name in names.split()},
    ("api:holds-lift", "POST"): "credit",
}

_serial = count(1)


def address(name):
    resource, _, route = name.removeprefix("api:").rpartition("-")
    if resource == "documents":
        return f"{reverse(name)}?customer_code={Customer.objects.earliest('pk').code}"
    if route == "unknown":
        return "/api/v1/nothing/"
    if not resource or route == "list":
        return reverse(name)
    rows, key = RECORDS[resource]
    return reverse(name, args=[getattr(rows.earliest("pk"), key)])


def headers(user):
    _token, secret = tokens.issue(user, f"Prova {next(_serial)}", calls_a_minute=100_000)
    return {"Authorization": f"Bearer {secret}"}


def furnish(user, today):
    tokens.issue(user, "Sito")
    story = Story(today)
    story.bill()
    story.outcome("suspended").pay(1)
    care.attach(story.contract, "Documento", ("documento.pdf", b"%PDF-1.7"), today, user)
    letter = Letter.objects.exclude(result="").earliest("pk")
    report = deliveries.Report(letter.posted_on, letter.result, letter.result_on)
    deliveries.record_delivery(letter, report, today, user, proof=("cartolina.pdf", b"%PDF-1.7"))
