"""What every list page shares."""

import pytest
from lxml import html

from dunning.models import StepPolicy
from tests.story import Story

pytestmark = pytest.mark.django_db

INVOICES, APPROVALS = "/admin/billing/invoice/", "/admin/dunning/steppolicy/"


def page(client, *request):
    return html.fromstring(client.get(*request).text)


def test_a_row_is_in_words_and_leads_to_its_record_and_back(as_role):
    story = Story()
    story.change(story.contract.customer, name="<b>Rossi & C.</b>")
    invoice = story.bill("1234.50", due="2026-01-22")

    (row,) = page(as_role("credit"), INVOICES, {"q": "rossi"}).xpath("//table[@id='result_list']/tbody/tr")
    for words in ("<b>Rossi & C.</b>", "22/01/2026", "1.234,50"):
        assert words in row.text_content()
    assert row.xpath(".//a/@href") == [f"{INVOICES}{invoice.pk}/change/?_changelist_filters=q%3Drossi"]


def test_an_empty_list_says_whether_the_search_is_to_blame(as_role):
    client = as_role("credit")
    assert "Nothing here yet" in client.get(INVOICES).text
    assert "Nothing matches" in client.get(INVOICES, {"q": "nessuno"}).text


def test_a_list_that_is_a_form_saves_what_was_ticked(as_role):
    client = as_role("administrator")
    form = page(client, APPROVALS).get_element_by_id("changelist-form")
    form.inputs["form-1-needs_approval"].checked = True
    client.post(APPROVALS, dict(form.form_values(), _save=""))

    assert [each.step for each in StepPolicy.objects.filter(needs_approval=True)] == ["notice"]


def test_the_menu_marks_the_closest_page_and_opens_its_group(as_role):
    menu = page(as_role("credit"), "/admin/dunning/hold/").get_element_by_id("nav-sidebar-apps")
    assert menu.xpath("details[@open]/a[@aria-current]/span[2]/text()") == ["Holds"]


def test_a_list_has_the_title_that_the_menu_gives_it(as_role):
    assert page(as_role("credit"), "/admin/common/message/").xpath("//h1/a/text()") == ["Outbox"]
