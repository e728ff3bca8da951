"""Who may do what. It is stated here, and never worked out from the product's own permissions."""

from tests.screens.office import FLOWS

# "staff" is whoever has logged in, even with no role. None is nobody at all.
RANKS = ["anyone", "staff", "operator", "credit", "manager", "administrator"]

# The lowest role that may open each screen (its list, records and history) and use each of its buttons.
LOWEST = {
    "operator": """
        contracts_customer_edit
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
        billing_item_pass-on billing_item_batch billing_item_waive billing_plan_cancel billing_plan_payment billing_rate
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
        common_closingday_delete
        common_closingday common_closingday_add billing_rate_add billing_adjustment_approve
        billing_adjustment_reject dunning_audit_now dunning_lettertext dunning_lettertext_preview
        billing_tariff_add billing_gastax_add contracts_offer_new contracts_offer_publish contracts_offer_issue
        contracts_offer_version contracts_offer_copy contracts_offer_stop contracts_offer_discard
        contracts_offer_details contracts_offer_phase contracts_offer_charge contracts_offer_remove
        contracts_offer_clauses billing_tariff_gap
        billing_billingrun_new billing_billingrun_draft billing_billingrun_issue billing_bill_cancel
        billing_draft_approve billing_draft_issue billing_draft_again
        contracts_customer_copy contracts_customer_anonymise contracts_customer_retention
        contracts_indexvalue_month contracts_indexvalue_forwards
    """,
    "administrator": """
        common_user common_user_add common_user_unlock common_user_reset-two-factor common_access
        common_access_export
    """,
}

# The lowest role that may save a record's form. The records of any other screen can't be edited.
EDITORS = {
    "operator": """
        contracts_customer contracts_supplypoint contracts_contract contracts_taxdeclaration billing_mandate
        billing_bonus
    """,
    "manager": """
        contracts_seller contracts_distributor contracts_generalterms dunning_steppolicy dunning_lettertext
        common_closingday billing_rate billing_tariff billing_gastax backoffice_reportschedule
    """,
    "administrator": "common_user",
}

# The routes that belong to no screen. One with no name goes by its pattern.
OTHERS = {
    "anyone": "/ favicon health health_part set_language login admin:login first_run",
    "staff": """
        admin:index admin:logout admin:password_change admin:password_change_done admin:jsi18n
        admin:view_on_site /admin/(?P<url>.*)$ login_code two_factor two_factor_enrol two_factor_codes
        two_factor_off
    """,
    "operator": "move_clock search admin:search attachment",
    "administrator": "admin:auth_user_password_change",
}

IMPORTS = {
    "credit": "supplies invoices payments statements mandates readings sdi-receipts deliveries outcomes",
    "manager": "tariffs indices",
}
EXPORTS = {
    "credit": """
        invoices bills payments movements adjustments items cases notices letters requests cmor collections
        complaints price-notices volture
    """,
    "manager": "supplies",
    "administrator": "activity",
}
SHELVES = {"credit": "receivables arrears", "manager": "sales accounts quality"}


def by_name(*tables):
    return {name: role for table in tables for role, names in table.items() for name in names.split()}


SCREENS = by_name(LOWEST, *(flow.LOWEST for flow in FLOWS))
