import csv
import zipfile
from io import BytesIO

import pytest

from common.errors import Refusal
from contracts.models import SupplyPoint
from dunning.models import Parked
from dunning.services import handover
from dunning.services.timeline import advance
from tests.story import Story, day


def table(batch):
    return list(csv.DictReader(batch.document.read().decode("utf-8-sig").splitlines(), delimiter=";"))


def test_registered_letters_leave_once_as_pdfs_with_an_address_list(story):
    Story(pec="a@pec.example.org").bill()
    story.bill()
    letter = story.run().letters().get()
    batch = handover.hand_over_letters(story.today)

    assert [(row["numero_comunicazione"], row["cap"]) for row in table(batch)] == [(letter.number, "20121")]
    archive = zipfile.ZipFile(BytesIO(handover.letters_archive(batch)))
    assert archive.namelist() == ["indirizzi.csv", letter.file_name]
    assert archive.read(letter.file_name) == story.letters().get().document.read()
    with pytest.raises(Refusal, match="No registered letter"):
        handover.hand_over_letters(story.today)


def test_letters_do_not_leave_on_a_saturday(story):
    story.bill()
    story.run()
    with pytest.raises(Refusal, match="working days"):
        handover.hand_over_letters(day("2026-02-07"))


def test_a_customer_who_paid_meanwhile_gets_no_letter(story):
    story.bill()
    story.run().pay("100")
    with pytest.raises(Refusal, match="No registered letter"):
        handover.hand_over_letters(story.today)


def test_each_distributor_gets_a_file_of_its_own_requests(story):
    gas = Story(gas=True).notified()
    story.notified().on("2026-03-16").run()
    (row,) = table(story.hand_over())

    assert row["numero_richiesta"] == story.request_rows.get().number
    assert (row["prestazione"], row["pod_pdr"]) == ("sospensione", story.contract.point.code)
    assert (row["codice_fiscale"], row["data_richiesta"]) == ("ZCBBBB70A01F205Q", "16/03/2026")
    assert gas.request_rows.get().handover is None


def test_a_revocation_names_the_request_that_it_takes_back(story):
    story.requested().pay("100")
    (row,) = table(story.hand_over())
    assert (row["prestazione"], row["richiesta_revocata"]) == ("revoca", story.request_rows.first().number)


def test_a_suspension_request_waits_for_a_working_day(story):
    story.notified().on("2026-03-02").run()
    with pytest.raises(Refusal):
        story.on("2026-03-07").hand_over()
    assert story.on("2026-03-09").hand_over().size == 1


def test_an_interruption_of_electricity_waits_for_a_monday_or_tuesday(story):
    story.requested().on("2026-03-04").outcome("not_feasible").run(until="2026-03-05").deliver()
    story.on("2026-03-23").run()
    with pytest.raises(Refusal):
        story.on("2026-03-25").hand_over()
    assert story.on("2026-03-30").hand_over().requests.get().kind == "interruption"


def test_a_request_is_checked_again_as_it_leaves_and_stays_revoked(story):
    story.notified().on("2026-03-02").run()
    SupplyPoint.objects.update(disconnectable=False)  # behind the services' back
    with pytest.raises(Refusal):
        story.hand_over()
    assert [each.state for each in story.request_rows] == ["withdrawn", "not_needed"]


@pytest.fixture
def break_case(monkeypatch):
    def breaks(story):
        def failing(customer_ids, today):
            if story.contract.customer_id in customer_ids:
                raise ValueError("bad data")

        monkeypatch.setattr(advance, "_recall_cut_supplies", failing)

    return breaks


def test_a_faulty_case_keeps_back_only_its_own_request(story, break_case):
    bad = Story().notified()
    story.notified().on("2026-03-02").run()
    break_case(bad)
    assert story.hand_over().requests.get() == story.request_rows.get()
    assert (bad.request_rows.get().handover, Parked.objects.get().customer) == (None, bad.contract.customer)
    with pytest.raises(Refusal, match="case is faulty"):
        story.hand_over()


def test_a_faulty_case_does_not_keep_back_its_revocation(story, break_case):
    story.requested().pay("100")
    break_case(story)
    assert story.hand_over().requests.get().kind == "revocation"


def test_a_faulty_case_keeps_back_only_its_own_letter(story, break_case):
    bad = Story()
    bad.bill()
    story.bill()
    story.run()
    break_case(bad)
    assert handover.hand_over_letters(story.today).letters.get() == story.letters().get()
