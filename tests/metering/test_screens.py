import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.admin.reading_actions import point_url
from tests.metering.builders import TODAY, curve_file, curve_of, load, stored, supply, table


@pytest.fixture
def contract(db, set_today):
    set_today(TODAY)
    contract = supply()
    load(table(contract.point, "31/08/2026;100;100;100", "30/09/2026;211;190;220", header="data;f1;f2;f3"))
    return contract


def test_the_contract_and_the_point_lead_to_the_months_measured_and_estimated(contract, as_role):
    client = as_role("operator")
    page = client.get(reverse("admin:contracts_supplypoint_change", args=[contract.point_id]))
    assert point_url(contract.point_id) in page.text
    page = client.get(reverse("admin:contracts_contract_consumption", args=[contract.pk]), follow=True)
    september, october, _ = (bar.month for bar in page.context["bars"][-3:])
    assert (list(september.measured.values()), september.estimated) == ([111, 90, 120], 0)
    assert (october.measured, round(october.estimated)) == ({}, 332)  # 321 in 30 days, over 31
    assert "Upload a load curve" not in page.text
    for page in ("1", "999999999999", "x"):
        assert client.get(point_url(contract.point_id), {"earlier": page}).status_code == 200


def test_an_operator_takes_a_self_reading_hears_that_it_is_held_and_corrects_it(contract, as_role):
    client, point = as_role("operator"), contract.point
    form = client.post(
        reverse("admin:billing_reading_self-reading"), {"code": point.code.lower()}, follow=True
    )
    assert "F1 211 · F2 190 · F3 220" in form.text
    typed = {"read_on": "2026-10-31", "dials_F1": "30", "dials_F2": "280", "dials_F3": "330"}
    page = client.post(point_url(point.pk, "self-reading"), typed, follow=True)
    assert [message.level_tag for message in page.context["messages"]] == ["warning"]
    assert "Readings to check" in client.get("/admin/").text

    held = client.get(reverse("admin:billing_reading_changelist")).context["cl"].result_list[0]
    assert "be right" in client.post(reverse("admin:billing_reading_accept", args=[held.pk])).text
    client.post(reverse("admin:billing_reading_correct", args=[held.pk]), typed | {"dials_F1": "300"})
    assert stored(point)[2:] == [("31/10", 640, "replaced"), ("31/10", 910, "accepted")]


def test_a_meter_change_needs_whole_readings(contract, as_role):
    client, url = as_role("operator"), point_url(contract.point_id, "meter-change")
    typed = {"read_on": "2026-10-10", "serial": "b2", "last_F0": "700", "first_F1": "0", "first_F2": "0"}
    assert "all of F1, F2 and F3" in client.post(url, typed).text
    assert "meter change is recorded" in client.post(url, typed | {"first_F3": "0"}, follow=True).text


def test_a_curve_is_uploaded_on_its_points_page(contract, as_role):
    client, url = as_role("credit"), point_url(contract.point_id, "curve")
    assert "no header that we know" in client.post(url, {"file": SimpleUploadedFile("a.csv", b"ciao")}).text
    client.post(url, {"file": SimpleUploadedFile("a.csv", curve_file({"01/10/2026": ["1"] * 96}).encode())})
    assert len(curve_of(contract.point)) == 1
