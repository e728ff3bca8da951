from tests.care.applications.applicant import sign

ACTIONS = "new examine confirm checks revoke early move pack signed opening withdraw cancel note attach"
LOWEST = {
    "operator": " ".join(
        ["contracts_application", *(f"contracts_application_{each}" for each in ACTIONS.split())]
    )
}


def furnish(user, today):
    sign(on=today)
