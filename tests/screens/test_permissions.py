"""Every page and button, as each role and as nobody, against a table of who may."""

import pytest
from django.contrib import admin
from django.urls import reverse

from backoffice.files import EXPORTS, IMPORTERS
from dunning.models import Case
from tests.screens.office import FLOWS, furnish

RANKS = ["operator", "credit", "manager", "administrator"]

# The lowest role that may open each page. Its history needs the same as the record.
LOWEST = {
    "operator": """
        contracts_customer contracts_customer_add contracts_supplypoint contracts_supplypoint_add
        contracts_contract contracts_contract_add contracts_taxdeclaration contracts_taxdeclaration_add
        contracts_taxdeclaration_document contracts_distributor contracts_generalterms
        billing_invoice billing_payment dunning_case dunning_case_note dunning_case_reported-payment
        dunning_letter dunning_letter_pdf dunning_letter_proof dunning_request dunning_hold
        billing_item billing_plan billing_mandate billing_mandate_add billing_tariff billing_gastax
        contracts_offer contracts_offer_compare contracts_offer_sheet contracts_offer_preview
        contracts_indexvalue
        contracts_careletter contracts_careletter_post contracts_careletter_pdf contracts_careletter_posted
        contracts_careletter_batch
        billing_bill billing_draft billing_bonus billing_bonus_add
        billing_reading billing_reading_self-reading billing_reading_accept billing_reading_correct
        billing_reading_discard contracts_supplypoint_consumption contracts_supplypoint_self-reading
        contracts_supplypoint_meter-change contracts_contract_consumption contracts_contract_self-reading
        billing_bill_xml billing_bill_send-again billing_bill_pdf billing_bill_details billing_draft_preview
    """,
    "credit": """
        billing_invoice_payment billing_payment_reverse common_importedfile common_importedfile_template
        common_importedfile_original common_message common_message_sent common_message_again
        dunning_case_run dunning_case_assign-many dunning_case_hold-many dunning_case_approve
        dunning_case_review dunning_case_payment dunning_case_outcome dunning_case_hold dunning_case_assign
        dunning_letter_delivery dunning_letter_replace dunning_hold_lift dunning_handover
        dunning_handover_letters dunning_handover_requests dunning_handover_file dunning_run dunning_run_run
        billing_invoice_write-off billing_invoice_interest billing_payment_refund billing_adjustment
        billing_item_pass-on billing_item_batch billing_item_waive billing_plan_cancel billing_rate
        billing_movement billing_movement_match billing_movement_assign billing_movement_identify
        billing_movement_batch billing_movement_split billing_movement_set-aside billing_movement_undo
        billing_debitbatch billing_debitbatch_new billing_debitbatch_file billing_debitbatch_failure
        common_receipt common_receipt_file dunning_audit dunning_cmorclaim dunning_cmorclaim_reported
        dunning_case_refer-many dunning_case_forecast dunning_case_dossier dunning_case_plan
        dunning_case_promise dunning_case_reminder dunning_case_draw dunning_case_indemnity
        dunning_case_charge dunning_case_cmor dunning_case_recall
        billing_billingrun billing_item_new contracts_supplypoint_curve
        billing_printbatch billing_printbatch_new billing_printbatch_file
        billing_sdibatch billing_sdibatch_new billing_sdibatch_file billing_sdibatch_receipt
        billing_sdibatch_sdi-again billing_sdibatch_all-again billing_bill_sdi-again
    """,
    "manager": """
        contracts_seller contracts_distributor_add contracts_generalterms_add dunning_steppolicy
        common_closingday common_closingday_add billing_rate_add billing_adjustment_approve
        billing_adjustment_reject dunning_audit_now dunning_lettertext dunning_lettertext_preview
        billing_tariff_add billing_gastax_add contracts_offer_new contracts_offer_publish contracts_offer_issue
        contracts_offer_version contracts_offer_copy contracts_offer_stop contracts_offer_discard
        contracts_offer_details contracts_offer_phase contracts_offer_charge contracts_offer_remove
        contracts_offer_clauses
        billing_billingrun_new billing_billingrun_draft billing_billingrun_issue billing_bill_cancel
        billing_draft_approve billing_draft_issue billing_draft_again
        contracts_customer_copy contracts_customer_anonymise contracts_customer_retention
        contracts_indexvalue_month contracts_indexvalue_forwards
    """,
    "administrator": "common_user common_user_add",
}
MANAGERS_FILES = {"export supplies", "import tariffs", "import indices"}

NEEDS = {
    name: role
    for table in (LOWEST, *(flow.LOWEST for flow in FLOWS))
    for role, names in table.items()
    for name in names.split()
}


def pages():
    """Each admin URL, with the lowest role that may open it; None if nobody may."""
    for model, screen in admin.site._registry.items():
        name = f"{model._meta.app_label}_{model._meta.model_name}"
        record = model._default_manager.order_by("pk").first()
        assert record, f"The office has no {name}."
        yield screen.url("changelist"), NEEDS[name]
        yield screen.url("add"), NEEDS.get(f"{name}_add")
        yield screen.url("change", record.pk), NEEDS[name]
        yield screen.url("history", record.pk), NEEDS[name]
        yield screen.url("delete", record.pk), "manager" if name == "common_closingday" else None
        for action in screen.list_actions:
            yield screen.url(action.name), NEEDS[f"{name}_{action.name}"]
        for action in screen.record_actions:
            yield screen.url(action.name, record.pk), NEEDS[f"{name}_{action.name}"]
    for kind in IMPORTERS:
        lowest = "manager" if f"import {kind}" in MANAGERS_FILES else "credit"
        yield f"{reverse('admin:common_importedfile_import')}?kind={kind}", lowest
    for kind in EXPORTS:
        yield (
            reverse("export", args=[kind, "csv"]),
            "manager" if f"export {kind}" in MANAGERS_FILES else "credit",
        )
    yield reverse("move_clock"), "operator"
    yield reverse("search"), "operator"
    yield reverse("attachment", args=[1]), "operator"


@pytest.fixture
def office(user_with, set_today):
    set_today(furnish(user_with("credit")))


@pytest.mark.parametrize("role", RANKS)
def test_a_role_opens_its_own_pages_and_no_others(office, as_role, role):
    client = as_role(role)
    for url, lowest in pages():
        if lowest and RANKS.index(role) >= RANKS.index(lowest):
            # Some need a query string to find their file.
            assert client.get(url).status_code in (200, 302, 404), url
        else:
            assert (client.get(url).status_code, client.post(url).status_code) == (403, 403), url


def test_nobody_is_sent_to_log_in(office, client):
    for url, _ in pages():
        assert client.post(url).url.startswith("/admin/login/"), url


def test_staff_with_no_role_see_nothing(office, client, django_user_model):
    client.force_login(django_user_model.objects.create(username="new", is_staff=True))
    assert "no role yet" in client.get("/admin/").text
    assert {client.get(url).status_code for url, _ in pages()} == {403}


def test_an_operator_cannot_confirm_an_import_or_run_a_bulk_action(office, as_role):
    client = as_role("operator")
    assert (
        client.post(reverse("admin:common_importedfile_process_import") + "?kind=payments").status_code == 403
    )

    ids = list(Case.objects.values_list("pk", flat=True))
    client.post(reverse("admin:dunning_case_changelist"), {"action": "take", "_selected_action": ids})
    assert not Case.objects.exclude(assignee=None).exists()
