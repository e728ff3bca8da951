from django.urls import include, path, re_path
from django.views.generic import TemplateView
from rest_framework.routers import SimpleRouter

from backoffice.api import balances, documents, pages, reported_payments
from billing.api import applications, bills, invoices, offers, payments, readings, simulations
from contracts.api import contracts, customers, papers, points
from dunning.api import cases, complaints, holds, letters, outcomes

RESOURCES = {
    "customers": customers.Customers,
    "balances": balances.Balances,
    "supply-points": points.SupplyPoints,
    "contracts": contracts.Contracts,
    "applications": applications.Applications,
    "offers": offers.Offers,
    "offer-sheets": offers.OfferSheets,
    "bill-simulations": simulations.BillSimulations,
    "readings": readings.Readings,
    "bills": bills.Bills,
    "invoices": invoices.Invoices,
    "payments": payments.Payments,
    "reported-payments": reported_payments.ReportedPayments,
    "cases": cases.Cases,
    "letters": letters.Letters,
    "deliveries": letters.Deliveries,
    "requests": cases.Requests,
    "outcomes": outcomes.Outcomes,
    "holds": holds.Holds,
    "complaints": complaints.Complaints,
    "documents": documents.Documents,
    "customer-letters": papers.CustomerLetters,
    "attachments": papers.Attachments,
}

router = SimpleRouter()
for name, resource in RESOURCES.items():
    router.register(name, resource, basename=name)

app_name = "api"
urlpatterns = [
    path("schema/", pages.schema, name="schema"),
    path("docs/", TemplateView.as_view(template_name="api/docs.html"), name="docs"),
    path("v1/", pages.Caller.as_view({"get": "retrieve"}), name="caller"),
    path("v1/", include(router.urls)),
    re_path("^v1/", pages.unknown, name="unknown"),
]
