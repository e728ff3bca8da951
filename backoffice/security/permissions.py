"""What each role may do. Each can do all that the one before it can."""

from common.roles import Role


def _may(actions: str, app: str, models: str) -> set[str]:
    return {f"{app}.{action}_{model}" for action in actions.split() for model in models.split()}


_OPERATOR = {
    *_may("view add change", "contracts", "customer supplypoint contract taxdeclaration"),
    *_may("view", "contracts", "distributor generalterms"),
    *_may("view", "billing", "invoice payment allocation item plan mandate"),
    *_may("add change", "billing", "mandate"),
    *_may("view", "dunning", "case letter request hold"),
    "contracts.view_indexvalue",
    *_may("view", "billing", "tariff gastax"),
    "contracts.view_offer",
    *_may("view add change", "billing", "reading"),
    "billing.add_sending",
    *_may("view", "billing", "bill draft"),
    *_may("view add change", "billing", "bonus"),
    *_may("view add change", "contracts", "application voltura servicerequest ending complaint"),
    *_may("view add", "contracts", "customerfile"),
    *_may("view change", "contracts", "careletter"),
    "contracts.add_careevent",
    "contracts.view_pricechange",
    "billing.view_securityrequest",
    "dunning.annotate_case",
    "common.move_clock",
}

_CREDIT = _OPERATOR | {
    *_may("add export", "billing", "invoice payment"),
    *_may("view add", "dunning", "handover run"),
    *_may("add change", "dunning", "hold"),
    *_may("export", "dunning", "case letter request"),
    *_may("view add", "common", "importedfile"),
    *_may("view change", "common", "message"),
    *_may("view add export", "billing", "adjustment item movement"),
    *_may("view add", "billing", "debitbatch plan"),
    *_may("view add export", "dunning", "cmorclaim"),
    *_may("view add", "billing", "printbatch"),
    "billing.view_billingrun",
    "billing.export_bill",
    *_may("view add", "billing", "sdibatch"),
    *_may("add change", "billing", "securityrequest"),
    *_may("export", "contracts", "voltura pricechange complaint"),
    "billing.add_itembatch",
    "billing.add_reversal",
    "billing.change_movement",
    "billing.view_rate",
    "common.view_receipt",
    "dunning.view_audit",
    "contracts.import_supplies",
    "dunning.work_case",
    "backoffice.view_reportfile",
}

_MANAGER = _CREDIT | {
    *_may("view add change", "contracts", "seller distributor generalterms"),
    *_may("view change", "dunning", "steppolicy lettertext"),
    *_may("add change", "billing", "rate tariff gastax"),
    *_may("add change", "contracts", "offer"),
    *_may("add change", "contracts", "pricechange"),
    "contracts.approve_ending",
    "contracts.handle_personal_data",
    "billing.add_billingrun",
    "billing.issue_bills",
    "billing.approve_adjustment",
    "dunning.add_audit",
    *_may("view add change delete", "common", "closingday"),
    "contracts.add_indexvalue",
    "contracts.export_contract",
    "contracts.view_health_data",
    "backoffice.view_management_reports",
    *_may("view add change", "backoffice", "reportschedule"),
}

_ADMINISTRATOR = _MANAGER | {
    *_may("view add change", "common", "user"),
    *_may("view add change", "backoffice", "apitoken"),
    "common.view_access",
}

PERMISSIONS = {
    Role.OPERATOR: _OPERATOR,
    Role.CREDIT: _CREDIT,
    Role.MANAGER: _MANAGER,
    Role.ADMINISTRATOR: _ADMINISTRATOR,
}
