from backoffice.reports import library
from tests.reports.sample import *


def test_it(as_role, monkeypatch):
    monkeypatch.setitem(library.REPORTS, "takings", Takings)
    c = as_role("manager")
    for u in ("library/", "report/takings/", "report/takings/rows/?pick-month=2026-12-01"):
        r = c.get("/admin/backoffice/reportfile/" + u)
        assert r.status_code == 200 and b"Takings" in r.content
    assert b"10,50" in r.content
