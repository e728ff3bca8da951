import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from backoffice.files import IMPORTERS
from common.models import User
from contracts.models import Customer, GeneralTerms, SupplyPoint
from tests.files import SAMPLES, load
from tests.story import Story

IMPORT = "/admin/common/importedfile/"
ADDRESS = {"street": "Via Prova 1", "postcode": "20121", "city": "Milano", "province": "mi"}


def test_a_customer_is_checked_tidied_and_remembered(as_role):
    client = as_role("operator")
    form = {"code": "c 9", "kind": "household", "name": "Anna Fittizia", "bill_delivery": "paper", **ADDRESS}

    assert "Give a codice fiscale" in client.post("/admin/contracts/customer/add/", form).text
    client.post("/admin/contracts/customer/add/", form | {"tax_code": "zcbbbb70a01f205q"})

    customer = Customer.objects.get()
    assert (customer.code, customer.tax_code, customer.province) == ("C9", "ZCBBBB70A01F205Q", "MI")
    assert customer.history.get().history_user.username == "operator"


def test_marking_a_point_as_protected_on_screen_revokes_its_request_at_once(as_role, set_today):
    story = Story().notified().on("2026-03-02").run()
    point = story.contract.point
    set_today("2026-03-03")

    form = {"distributor": point.distributor_id, "voltage": "BT", "reducible": "on", **ADDRESS}
    as_role("operator").post(f"/admin/contracts/supplypoint/{point.pk}/change/", form)

    assert story.requests == [("suspension", "2026-03-02"), ("revocation", "2026-03-03")]


@pytest.mark.parametrize(("role", "sees"), [("operator", False), ("credit", False), ("manager", True)])
def test_only_a_manager_sees_that_a_point_is_for_life_support(as_role, role, sees):
    story = Story()
    point = story.contract.point
    story.change(point, disconnectable=False, protection="life_support")
    client, url = as_role(role), f"/admin/contracts/supplypoint/{point.pk}/"

    for page in ("change/", "history/", f"history/{SupplyPoint.history.first().pk}/"):
        assert ("Life support" in client.get(url + page).text) == sees, page
    filtered = client.get("/admin/contracts/supplypoint/?protection__exact=life_support")
    assert (filtered.status_code == 200) == sees


def test_an_administrator_adds_a_user_who_can_log_in_with_a_role(as_role, user_with):
    role = user_with("credit").groups.get()
    form = {"username": "nuova", "password1": "tre parole lunghe", "password2": "tre parole lunghe"}
    client = as_role("administrator")
    client.post("/admin/common/user/add/", form | {"groups": [role.pk]})

    assert client.login(username="nuova", password="tre parole lunghe")
    assert client.get("/admin/dunning/handover/").status_code == 200
    assert not User.objects.get(username="nuova").is_superuser


def test_a_preview_stores_nothing_and_a_second_confirmation_is_harmless(as_role):
    client = as_role("credit")
    file = SimpleUploadedFile("forniture.csv", (SAMPLES / "forniture.csv").read_bytes())

    preview = client.post(f"{IMPORT}import/?kind=supplies", {"import_file": file, "format": 0, "resource": 0})
    assert "00880000000002" in preview.text
    assert not Customer.objects.exists()

    for _ in range(2):
        done = client.post(f"{IMPORT}process_import/?kind=supplies", preview.context["confirm_form"].initial)
        assert (done.status_code, Customer.objects.count()) == (302, 6)


@pytest.mark.parametrize(("back", "landing"), [("/admin/", "/admin/"), ("//altrove.example/", IMPORT)])
def test_an_import_leads_back_only_to_a_page_of_ours(as_role, back, landing):
    client, query = as_role("credit"), f"?kind=supplies&next={back}"
    file = SimpleUploadedFile("forniture.csv", (SAMPLES / "forniture.csv").read_bytes())
    preview = client.post(f"{IMPORT}import/{query}", {"import_file": file, "format": 0, "resource": 0})
    done = client.post(f"{IMPORT}process_import/{query}", preview.context["confirm_form"].initial)
    assert done.url == landing


@pytest.mark.parametrize("kind", [kind for kind, importer in IMPORTERS.items() if importer.columns])
def test_each_template_is_a_file_that_its_import_accepts(as_role, kind):
    template = as_role("manager").get(f"{IMPORT}template/?kind={kind}").getvalue()
    report = load(kind, template)
    assert (report.problems, report.notes, report.created) == ([], [], 0)


def test_an_old_version_can_be_read_but_never_restored(as_role):
    terms = GeneralTerms.objects.get(code="standard")
    url = f"/admin/contracts/generalterms/{terms.pk}/history/{terms.history.get().pk}/"
    terms.notice_after_days = 20
    terms.save()

    assert (as_role("operator").get(url).status_code, as_role("operator").post(url).status_code) == (200, 403)
    assert GeneralTerms.objects.get(code="standard").notice_after_days == 20
