import json
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import IntegrityError, transaction
from django.http import HttpResponse
from django.urls import resolve
from django.utils import timezone
from openpyxl import load_workbook

from backoffice.security.export import ACTIVITY
from backoffice.security.recording import record_activity
from billing.models import Payment
from common import access
from common.models import Access, ClosingDay, User
from contracts.services import care
from tests.api import pages as api
from tests.files import SAMPLES
from tests.security.people import PASSWORD, log_in, recorded
from tests.story import Story, day

LIST, FILES = "/admin/common/access/", "/admin/common/importedfile/"


@pytest.fixture
def story(db, set_today):
    story = Story().notified()
    set_today(story.today)
    return story


def rows():
    return [
        (row.user.username, row.kind, row.what, row.record_name, row.customer_code)
        for row in Access.objects.order_by("pk")
    ]


def test_a_button_is_recorded_by_its_label_with_nothing_that_was_typed(story, as_role):
    customer = story.contract.customer
    as_role("operator").post(f"/admin/contracts/customer/{customer.pk}/note/", {"text": "Ha un segreto"})

    assert rows() == [("operator", "change", "Add a note", f"customer {customer.code}", customer.code)]
    stored = str(Access.objects.values().get())
    assert ("segreto" in stored, customer.name in stored) == (False, False)
    assert Access.objects.values_list("channel", "address").get() == ("browser", "127.0.0.1")
    assert (
        f'href="/admin/contracts/customer/{customer.pk}/change/"' in as_role("administrator").get(LIST).text
    )


def test_adding_editing_and_deleting_name_the_record(as_role):
    client, url = as_role("manager"), "/admin/common/closingday/"
    client.post(f"{url}add/", {"day": "2026-12-07", "name": "Patrono"})
    pk = ClosingDay.objects.get(day="2026-12-07").pk
    client.post(f"{url}{pk}/change/", {"day": "2026-12-07", "name": "Ponte"})
    client.post(f"{url}{pk}/delete/", {"post": "yes"})

    assert list(Access.objects.filter(record_id=pk).order_by("pk").values_list("what", flat=True)) == [
        "New record",
        "Details edited",
        "Record deleted",
    ]


def test_reading_mistakes_and_refusals_leave_no_row(story, as_role):
    client, page = as_role("operator"), f"/admin/contracts/customer/{story.contract.customer.pk}/"
    client.get(f"{page}change/")
    assert client.post(f"{page}note/", {"text": ""}).status_code == 200
    assert client.post(f"{page}anonymise/").status_code == 403
    assert client.get("/admin/export/invoices.csv").status_code == 403
    refused = as_role("manager").post(f"{page}anonymise/", {"code": story.contract.customer.code})
    assert refused.context["form"].non_field_errors()
    assert rows() == []


def test_an_import_is_recorded_when_it_is_confirmed_and_not_at_its_preview(as_role):
    client = as_role("credit")
    file = SimpleUploadedFile("forniture.csv", (SAMPLES / "forniture.csv").read_bytes())
    preview = client.post(f"{FILES}import/?kind=supplies", {"import_file": file, "format": 0, "resource": 0})
    assert rows() == []

    client.post(f"{FILES}process_import/?kind=supplies", preview.context["confirm_form"].initial)
    row = Access.objects.get()
    assert (row.what, row.record_model.__name__) == ("Import: Customers and supplies", "ImportedFile")


def test_a_bulk_action_names_its_list(story, as_role):
    as_role("credit").post("/admin/dunning/case/", {"action": "take", "_selected_action": [story.case.pk]})
    assert recorded("change") == [("credit", "Cases: Assign to me")]


def test_exports_and_downloads_are_recorded_without_the_files_name(story, as_role):
    customer, client = story.contract.customer, as_role("credit")
    file = care.attach(
        customer, label="Carta", file=("rossi.pdf", b"%PDF-1.7"), today=story.today, author=None
    )
    client.get("/admin/export/invoices.csv")
    client.get(f"/admin/attachments/{file.pk}/")

    assert rows() == [
        ("credit", "export", "Invoices", "", ""),
        ("credit", "download", "Attachment", f"{file._meta.verbose_name} {file.pk}", customer.code),
    ]


@pytest.mark.parametrize("is_kept", [True, False])
def test_any_view_is_recorded_if_and_only_if_its_write_commits(committing_db, rf, is_kept):
    def view(request):
        request.user = User.objects.get()
        with transaction.atomic():
            ClosingDay.objects.create(day=day("2026-12-07"))
            transaction.set_rollback(not is_kept)
        return HttpResponse()

    User.objects.create(username="someone")
    request = rf.post("/")
    request.resolver_match = resolve("/admin/clock/")
    record_activity(view)(request)
    assert recorded("change") == [("someone", "Move the clock on")] * is_kept


def test_a_login_is_one_row(clerk):
    log_in("credit")
    assert rows() == [("credit", "login", "Logged in with a password", "", "")]


def test_changes_of_role_say_from_what_to_what(clerk, as_role, user_with):
    manager, client = user_with("manager").groups.get(), as_role("administrator")
    page = f"/admin/common/user/{clerk.pk}/"
    client.post(f"{page}change/", {"username": "credit", "groups": [manager.pk], "is_active": "on"})
    client.post(f"{page}change/", {"username": "credit"})
    client.post(f"{page}password/", {"password1": PASSWORD, "password2": PASSWORD, "usable_password": "true"})

    assert [what for _who, what in recorded("role")] == [
        "Credit team → Manager",
        "Manager → no role",
        "User deactivated",
    ]
    assert rows()[-1] == ("administrator", "change", "Set a new password", "user credit", "")


def test_an_administrator_cannot_drop_their_own_role(as_role, user_with):
    self = user_with("administrator")
    client = as_role("administrator")
    client.post(f"/admin/common/user/{self.pk}/change/", {"username": "administrator", "first_name": "Ada"})
    assert "Ada" in client.get("/admin/common/user/").text


def test_rows_are_worded_in_italian_whatever_the_users_language(as_role, settings):
    settings.LANGUAGE_CODE = "it"
    client = as_role("credit")
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"
    client.get("/admin/export/invoices.csv")
    assert recorded("export") == [("credit", "Fatture")]


def test_the_database_refuses_to_change_or_delete_a_row(db):
    access.record_export(None, "Invoices")
    for tamper in (lambda: Access.objects.update(what="Nothing"), Access.objects.all().delete):
        with pytest.raises(IntegrityError), transaction.atomic():
            tamper()
    assert Access.objects.values_list("what", "channel").get() == ("Invoices", "server")


def test_it_is_searched_and_exported_by_user_kind_day_and_record(user_with, as_role, wait):
    credit, manager, first_day = user_with("credit"), user_with("manager"), timezone.localdate()
    access.record(Access.Kind.CHANGE, "=first", credit, access.Subject(ClosingDay, 7, "N-7", "C001"))
    wait(days=2)
    access.record_export(credit, "second")
    access.record_export(manager, "third")
    client = as_role("administrator")

    def found(**query):
        return [row.what for row in client.get(LIST, query).context["cl"].result_list]

    assert found(user__id__exact=credit.pk) == found(q="Credit") == ["second", "=first"]
    assert found(kind__exact="export") == ["third", "second"]
    assert found(q=f"credit {first_day:%d/%m/%Y}") == found(q="c001") == found(q="N-7") == ["=first"]
    page = client.get(f"{LIST}{Access.objects.last().pk}/change/")
    for button in page.context["buttons"]:
        assert [row.what for row in client.get(button.url).context["cl"].result_list] == ["=first"]

    link = client.get(LIST, {"q": "c001"}).context["buttons"][0].url
    _header, only = load_workbook(BytesIO(client.get(link).getvalue())).active.rows
    assert [(cell.value, cell.data_type) for cell in only[2:5:2]] == [("credit", "s"), ("=first", "s")]
    everything = json.loads(ACTIVITY.write("json", first_day))
    assert [row["user"] for row in everything] == ["credit", "credit", "manager", "administrator"]


def test_a_token_is_recorded_as_its_user_for_what_it_stores_and_downloads(story, client, user_with):
    token, customer = api.headers(user_with("credit")), story.contract.customer
    payment = {
        "reference": "B-1",
        "paid_on": str(story.today),
        "amount": "1.00",
        "customer_code": customer.code,
    }
    file = care.attach(
        customer, label="Carta", file=("rossi.pdf", b"%PDF-1.7"), today=story.today, author=None
    )
    answers = [
        client.post("/api/v1/payments/", body, content_type="application/json", headers=token).status_code
        for body in ({}, payment, payment)
    ]
    client.get("/api/v1/payments/", headers=token)
    client.get(f"/api/v1/attachments/{file.pk}/file/", headers=token)

    assert answers == [400, 201, 200]
    assert rows() == [
        ("credit", "change", "New record", f"payment {Payment.objects.get().pk}", customer.code),
        ("credit", "download", "Document", f"{file._meta.verbose_name} {file.pk}", customer.code),
    ]
    assert set(Access.objects.values_list("channel", flat=True)) == {"api"}
