import pytest
from playwright.sync_api import expect

from backoffice import tasks
from backoffice.models import ReportFile
from backoffice.reports.jobs import background
from common import heartbeats, jobs
from tests.browser.test_arrears import menu
from tests.reports.sample import samples  # noqa: F401


@pytest.mark.usefixtures("samples")
def test_a_manager_goes_from_a_figure_to_its_rows_and_waits_for_their_file(page, log_in, monkeypatch):
    monkeypatch.setattr(background, "LONG", 10)
    monkeypatch.setattr(jobs, "wake", lambda *arguments: None)
    log_in("manager")
    last_group = page.locator("#nav-sidebar-apps h2").last.bounding_box()
    assert last_group["y"] + last_group["height"] < 700  # above the user's name

    menu(page, "Tutti i report")
    page.get_by_role("link", name="Takings").first.click()
    page.get_by_role("link", name="Mese scorso").click()
    expect(page.get_by_role("img", name="Sales a month")).to_be_visible()
    page.get_by_label("Situazione al").fill("20/02/2026")
    page.get_by_role("button", name="Mostra").click()
    page.get_by_role("link", name="210,00").click()
    expect(page.locator(".f-report tbody tr")).to_have_count(20)

    heartbeats.record(heartbeats.worker(heartbeats.DEFAULT_QUEUE))
    page.get_by_role("link", name="CSV").click()
    expect(page.get_by_text("In attesa del suo turno")).to_be_visible()
    tasks.render_report(ReportFile.objects.get(file_format="csv").pk)
    with page.expect_download() as download:
        page.get_by_role("link", name="Scarica").click()
    assert len(download.value.path().read_text().splitlines()) == 21
