from playwright.sync_api import expect

from contracts.models import Customer
from tests.story import Story, make_contract


def test_an_operator_finds_a_caller_by_keyboard_and_tells_them_what_to_pay(page, log_in, set_today):
    story = Story().suspended("123.45")
    set_today(story.today)
    Customer.objects.update(name="Nicolò D’Amico", city="Forlì")
    Customer.objects.filter(pk=make_contract().customer_id).update(name="Anna D’Amico")
    log_in("operator")

    page.keyboard.press("Control+k")
    page.keyboard.type("d'amico")
    expect(page.get_by_role("option")).to_have_count(2)
    page.keyboard.press("Escape")
    expect(page.get_by_role("option")).to_have_count(0)
    page.keyboard.type(" ")
    expect(page.get_by_role("option")).to_have_count(2)
    page.keyboard.press("ArrowUp")
    expect(page.get_by_role("option", selected=True)).to_contain_text("Forlì")
    page.keyboard.press("Enter")

    expect(page.locator(".f-due h3")).to_contain_text("123,45")
    for part in (".f-due", "#supplies .f-badge", "#history textarea"):
        expect(page.locator(part)).to_be_in_viewport()

    page.get_by_label("Nota").fill("Paga oggi in posta")
    page.get_by_role("button", name="Aggiungi").click()
    expect(page.locator("#history li").first).to_contain_text("Paga oggi in posta")

    page.get_by_role("link", name="Segnala un pagamento").click()
    page.locator("[name=reason]").fill("Bollettino di stamattina")
    page.keyboard.press("Enter")
    expect(page.locator("#in-hand")).to_contain_text("Bollettino di stamattina")

    page.keyboard.press("Control+k")
    page.keyboard.type("anna")
    page.keyboard.press("Enter")
    expect(page.locator(".f-title h2")).to_have_text("Anna D’Amico")
