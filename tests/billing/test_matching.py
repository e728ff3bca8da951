import random
from decimal import Decimal

import pytest

from billing.rules.matching import Book, Clue, Invoices, KnownPayer, Portion

ADA, BRUNO, FORNO, DINO = 1, 2, 3, 4
ADAS_IBAN, BRUNOS_IBAN, JOINT_IBAN = (f"IT60X054281110100000012345{digit}" for digit in "678")
PAYERS = [
    KnownPayer(
        ADA, "C000101", "Ada Nicolò", ("NCLDAA80A41H501U",), ("IT001E12345678",), (ADAS_IBAN, JOINT_IBAN)
    ),
    KnownPayer(BRUNO, "C000102", "Bruno D'Amico", (), ("00881234567890",), (BRUNOS_IBAN, JOINT_IBAN)),
    KnownPayer(FORNO, "000777", "Forno Aurora S.r.l.", ("01234567897",)),
    KnownPayer(DINO, "12", "Dino Sala"),
]


def invoice(id, number, customer_id, total, unpaid=None):
    left = Decimal(total if unpaid is None else unpaid)
    return id, number, customer_id, int(left * 100), int(Decimal(total) * 100)


def book_of(invoices, payers):
    return Book(Invoices(invoices), payers)


INVOICES = [
    invoice(1, "2026/0001", ADA, "100.10"),
    invoice(2, "2026/0002", BRUNO, "200.20"),
    invoice(3, "2026/0345", ADA, "50.05"),
    invoice(4, "2026/0678", FORNO, "400.40"),
    invoice(5, "2025/0999", FORNO, "77.70", unpaid=0),
    invoice(6, "15", DINO, "60.60"),
    invoice(7, "FE-4321/26", DINO, "70.70"),
]


@pytest.fixture
def book():
    return book_of(INVOICES, PAYERS)


def sure(book, amount, text="", **more):
    match = book.match(Decimal(amount), text, **more)
    if match.sure:
        assert sum(each.amount for each in match.sure) == Decimal(amount)
        assert {each.customer_id for each in match.sure} == {match.candidates[0].customer_id}
    return [(each.customer_id, each.invoice_id) for each in match.sure]


def suggested(book, amount, text="", **more):
    match = book.match(Decimal(amount), text, **more)
    assert not match.sure
    return list(dict.fromkeys(each.customer_id for each in match.candidates))


@pytest.mark.parametrize("amount", ["100.10", "30", "500"])
@pytest.mark.parametrize(
    "text",
    ["2026/0001", "Saldo FT.2026/0001, via Roma 12", "fatt2026/0001 del 15/01/2026", "/REMI/2026/0001/EREF"],
)
def test_an_exact_number_is_sure_for_any_amount(book, amount, text):
    assert sure(book, amount, text, counterparty="Zia Pina") == [(ADA, 1)]


def test_the_end_to_end_id_may_be_the_number(book):
    assert sure(book, "30", end_to_end_id="2026/0001") == [(ADA, 1)]
    assert sure(book, "100.10", end_to_end_id="2026/0001-2") == [(ADA, 1)]


@pytest.mark.parametrize(
    "text",
    [
        *("2026-1", "20260001", "fatt. n. 1/2026", "2026 0001", "2O26/OOO1", "2026/00 01", "20 26/0001"),
        *("2026.0001", "ft 1/26", "fattura n. 1 del 15/01/2026", "fattura 1 del 2026", "0001/2026"),
    ],
)
def test_a_reformatted_number_needs_the_amount_or_the_name(book, text):
    assert sure(book, "100.10", text) == [(ADA, 1)]
    assert sure(book, "30", text, counterparty="NICOLO' ADA") == [(ADA, 1)]
    assert suggested(book, "30", text)[0] == ADA


def test_a_number_may_lose_its_prefix(book):
    assert sure(book, "70.70", "fattura 4321/2026") == [(DINO, 7)]


@pytest.mark.parametrize("text", ["2026/0687", "2026/068", "2026/0679", "2026/06788", "fatt 687/2026"])
def test_a_typo_is_only_suggested(book, text):
    assert suggested(book, "400.40", text) == [FORNO]
    assert book.match(Decimal("400.40"), text).candidates[0].clues == (Clue.SIMILAR_NUMBER, Clue.AMOUNT)


@pytest.mark.parametrize(
    ("text", "customer_id"),
    [
        ("cliente c000101", ADA),
        ("POD IT001E12345678", ADA),
        ("it 001 e 1234 5678", ADA),
        ("CF NCL DAA 80A41 H501U", ADA),
        ("pdr 881234567890", BRUNO),
        ("0088 1234 5678 90", BRUNO),
        ("P.IVA IT01234567897", FORNO),
        ("cod. cliente 000777", FORNO),
    ],
)
def test_a_code_is_sure_of_the_customer(book, text, customer_id):
    assert sure(book, "30", text) == [(customer_id, None)]


@pytest.mark.parametrize("text", ["C102", "cliente 102"])
def test_a_customer_code_without_its_zeros_needs_a_second_clue(book, text):
    assert sure(book, "200.20", text) == [(BRUNO, 2)]
    assert suggested(book, "30", text) == [BRUNO]


@pytest.mark.parametrize("text", ["via Roma 15", "15/01/2026", "euro 15,00", "12", "15"])
def test_a_short_bare_number_is_never_sure(book, text):
    assert suggested(book, "60.60", text, counterparty="Dino Sala") == [DINO]


@pytest.mark.parametrize("text", ["bolletta 01/2026", "luce 1/2026", "scadenza 20/01/2026"])
def test_a_month_is_not_an_invoice_number(book, text):
    assert suggested(book, "100.10", text) == [ADA]


@pytest.mark.parametrize("name", ["AURORA FORNO SRL", "Forno Aurora", "FORNO AUR"])
def test_a_name_is_never_sure(book, name):
    assert suggested(book, "30", counterparty=name) == [FORNO]
    assert suggested(book, "400.40", counterparty=name) == [FORNO]


def test_a_name_is_found_in_the_text_unless_it_is_a_streets(book):
    assert suggested(book, "30", "BONIFICO DA DAMICO BRUNO PER LUCE") == [BRUNO]
    assert sure(book, "30", "2026/0001 via Dino Sala 3") == [(ADA, 1)]


def test_an_amount_alone_holds_back_whoever_owes_it(book):
    assert suggested(book, "200.20") == [BRUNO]
    assert book.match(Decimal("150.15")).candidates[0].clues == (Clue.TOTAL_OF_INVOICES,)
    assert suggested(book, "1.23", "giroconto 345") == []


def test_an_iban_of_one_customer_is_sure_with_the_amount(book):
    assert sure(book, "50.05", iban=ADAS_IBAN.lower()) == [(ADA, 3)]
    assert sure(book, "150.15", iban=ADAS_IBAN) == [(ADA, None)]
    assert suggested(book, "30", iban=ADAS_IBAN, counterparty="Ada Nicolò") == [ADA]
    assert suggested(book, "50.05", iban=JOINT_IBAN) == [ADA, BRUNO]


@pytest.mark.parametrize(
    ("amount", "text", "more"),
    [
        ("200.20", "2026/0001", {}),
        ("200.20", "2026/0345", {}),
        ("200.20", "C000101", {}),
        ("30", "2026/0001", {"counterparty": "Bruno D'Amico"}),
        ("30", "2026/0001", {"counterparty": "B. D'Amico"}),
        ("100.10", "2026/0001", {"iban": BRUNOS_IBAN}),
        ("100.10", "2026/0001 cliente C000102", {}),
        ("300.30", "2026/0001 2026/0002", {}),
    ],
)
def test_clues_that_point_at_two_customers_are_never_sure(book, amount, text, more):
    assert {ADA, BRUNO} <= set(suggested(book, amount, text, **more))


def test_a_number_broken_by_a_line_end_does_not_pay_the_invoice_that_it_starts_with():
    book = book_of([invoice(1, "2026/123", ADA, "10"), invoice(2, "2026/12345", BRUNO, "20")], PAYERS)
    assert sure(book, "20", "fattura 2026/123 45") == [(BRUNO, 2)]
    assert suggested(book, "5", "fattura 2026/123 45") == [BRUNO]
    assert ADA in suggested(book, "10", "fattura 2026/123 45")


def test_a_point_that_changed_hands_needs_the_name():
    book = book_of(INVOICES, [*PAYERS, KnownPayer(9, "C000900", "Eva Riva", point_codes=("IT001E12345678",))])
    assert set(suggested(book, "30", "IT001E12345678")) == {ADA, 9}
    assert sure(book, "30", "IT001E12345678", counterparty="Riva Eva") == [(9, None)]


@pytest.mark.parametrize("text", ["2026/0345 e 2026/0001", "2026/0001-2026/0345", "fatt. 1/2026, 345/2026"])
def test_several_invoices_share_the_amount(book, text):
    assert book.match(Decimal("150.15"), text).sure == (
        Portion(ADA, 1, Decimal("100.10")),
        Portion(ADA, 3, Decimal("50.05")),
    )


def test_a_paid_invoice_is_not_sure(book):
    assert suggested(book, "77.70", "2025/0999") == [FORNO]


def test_a_settled_invoice_is_not_surely_paid_again(book):
    book.settle(book.match(Decimal("60.10"), "2026/0001").sure)
    assert suggested(book, "40") == [ADA]
    book.settle(book.match(Decimal("40"), "2026/0001").sure)
    assert suggested(book, "100.10", "2026/0001") == [ADA]
    assert suggested(book, "40") == []


def test_money_going_out_is_never_sure(book):
    assert suggested(book, "-100.10", "insoluto 2026/0001") == [ADA]


def test_at_most_ten_candidates_are_given_with_the_likeliest_first():
    payers = [KnownPayer(n, f"K{n:05}", f"Cliente{'abcdefghijklmnopqrst'[n]} Bis") for n in range(20)]
    book = book_of([invoice(n, f"2026/{n + 100:04}", n, "25") for n in range(20)], payers)
    customers = suggested(book, "25", counterparty="Clientet Bis")
    assert (len(customers), customers[0]) == (10, 19)


def test_no_slip_of_one_digit_surely_pays_a_stranger():
    dice = random.Random(1)
    amounts = dice.sample(range(2000, 40000), 1000)
    invoices = [invoice(n, f"2026/{n:04}", n, Decimal(cents) / 100) for n, cents in enumerate(amounts)]
    book = book_of(invoices, [KnownPayer(n, f"K{n:05}", "") for n in range(1000)])
    for _id, number, customer_id, cents, _total in invoices:
        place = dice.randrange(5, 9)
        typed = number[:place] + dice.choice(["", *"0123456789"]) + number[place + 1 :]
        match = book.match(Decimal(cents) / 100, f"fattura {typed}")
        assert {each.customer_id for each in match.sure} <= {customer_id}, typed
        assert customer_id in [each.customer_id for each in match.candidates], typed
