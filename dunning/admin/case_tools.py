"""The buttons on a case's page that arrange, charge or collect."""

from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from billing.admin.actions import InvoiceChoice, ItemForm, ReasonForm
from billing.models import Invoice, Item, Payment, Plan, in_a_plan
from billing.rules.instalments import FEWEST
from billing.services.deposits import drawing
from billing.services.receivables import items
from common.admin.actions import Download
from common.forms import EuroField, StyledForm
from common.money import CENT, format_euros, total
from common.workdays import plus
from dunning.admin.case_actions import CaseAction
from dunning.admin.forms import TextForm
from dunning.models import Case
from dunning.rules import indemnity
from dunning.services import agency, arrangements, charges, cmor, dossier


class Tool(CaseAction):
    secondary = True


class Dossier(Download):
    name = "dossier"
    label = gettext_lazy("Dossier")
    icon = "folder_zip"
    secondary = True
    permission = "dunning.export_case"

    def file(self) -> tuple[str, bytes]:
        name = f"fascicolo-{self.record.contract.point}-{self.today}.zip"
        return name, dossier.build(self.record, self.today)


class InvoiceChoices(InvoiceChoice, forms.ModelMultipleChoiceField):
    widget = UnfoldAdminCheckboxSelectMultipleWidget


class PlanForm(StyledForm):
    invoices = InvoiceChoices(Invoice.objects.none(), label=gettext_lazy("Invoices"))
    count = forms.IntegerField(
        label=gettext_lazy("Number of instalments"), min_value=FEWEST, max_value=60, initial=3
    )
    first_on = forms.DateField(label=gettext_lazy("First instalment due on"))
    months_apart = forms.TypedChoiceField(
        label=gettext_lazy("How often"),
        coerce=int,
        choices=[(1, gettext_lazy("Every month")), (2, gettext_lazy("Every two months"))],
    )
    ground = forms.ChoiceField(label=gettext_lazy("Ground"), choices=Plan.Ground.choices)


class AgreePlan(Tool):
    name = "plan"
    label = gettext_lazy("Agree instalments")
    icon = "calendar_month"
    permission = "billing.add_plan"
    intro = gettext_lazy(
        "The customer gets a letter. The case ends as if they had paid, and a suspension is lifted."
    )
    form_class = PlanForm

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        free = self.unpaid_invoices().filter(~in_a_plan())
        form.fields["invoices"].queryset = free
        form.initial |= {"invoices": free.filter(due_on__lt=self.today), "first_on": plus(self.today, 7)}
        return form

    def perform(self, **data: Any) -> str:
        plan = arrangements.agree_plan(self.record, list(data.pop("invoices")), self.today, self.user, **data)
        return _("Plan %(number)s is agreed, and its letter is issued.") % {"number": plan.number}


class PromiseForm(StyledForm):
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)
    pay_on = forms.DateField(label=gettext_lazy("Will pay by"))
    text = forms.CharField(label=gettext_lazy("What the customer says"), max_length=300)


class RecordPromise(Tool):
    name = "promise"
    label = gettext_lazy("Record a promise to pay")
    icon = "handshake"
    permission = "dunning.add_hold"
    intro = gettext_lazy(
        "The case is on hold until five days after that date. If the money has not come by then, it goes on."
    )
    form_class = PromiseForm

    def get_initial(self) -> dict[str, Any]:
        return {"amount": self.record.debt}

    def perform(self, **data: Any) -> str:
        hold = arrangements.record_promise(self.record, **data, today=self.today, author=self.user)
        return _("The case is on hold until %(day)s.") % {"day": f"{hold.ends_on:%d/%m/%Y}"}


class RecordReminder(Tool):
    name = "reminder"
    label = gettext_lazy("Record a phone or written reminder")
    icon = "call"
    form_class = TextForm

    def summary(self) -> list[Any]:
        return [*super().summary(), (_("Fee"), format_euros(self.record.contract.terms.reminder_fee))]

    def perform(self, **data: Any) -> str:
        charges.record_reminder(self.record, data["text"], self.today, self.user)
        return _("The reminder is recorded.")


class DrawForm(StyledForm):
    kind = forms.ChoiceField(label=gettext_lazy("Kind"))
    amount = EuroField(label=gettext_lazy("Amount"), min_value=CENT)


class DrawSecurity(Tool):
    name = "draw"
    label = gettext_lazy("Draw on the deposit or guarantee")
    icon = "savings"
    permission = "billing.add_payment"
    intro = gettext_lazy(
        "It pays the overdue invoices, oldest first. Draw on a guarantee once the bank has paid it."
    )
    form_class = DrawForm

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.is_open and bool(record.contract.deposit or record.contract.guarantee)

    def get_form(self, form_class: Any = None) -> Any:
        form: Any = super().get_form(form_class)
        held = {
            kind: amount for kind, amount in drawing.held(self.record.contract, self.today).items() if amount
        }
        form.fields["kind"].choices = [
            (kind, f"{Payment.Kind(kind).label} ({format_euros(amount)})") for kind, amount in held.items()
        ]
        overdue = total(
            each.unpaid for each in self.unpaid_invoices().filter(is_deposit=False, due_on__lt=self.today)
        )
        form.initial["amount"] = min(overdue, next(iter(held.values()), overdue))
        return form

    def perform(self, **data: Any) -> str:
        drawing.draw(self.record.contract, data["kind"], data["amount"], self.today, self.user)
        return _("%(amount)s is drawn.") % {"amount": format_euros(data["amount"])}


class IndemnityForm(ReasonForm):
    amount = forms.TypedChoiceField(
        label=gettext_lazy("Indemnity"),
        coerce=Decimal,
        choices=[
            (str(indemnity.WITHOUT_NOTICE), gettext_lazy("30 €: no notice was sent")),
            (
                str(indemnity.PERIODS_NOT_RESPECTED),
                gettext_lazy("20 €: a period was not respected, or the letter was posted late"),
            ),
        ],
    )
    field_order = ["amount"]


class RecordIndemnity(Tool):
    name = "indemnity"
    label = gettext_lazy("Credit an indemnity")
    icon = "redeem"
    permission = "billing.add_item"
    intro = gettext_lazy("It goes on the next bill, and the suspension and reactivation fees are cancelled.")
    form_class = IndemnityForm

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.outcomes.filter(result__in=charges.CUTS).exists()

    def perform(self, **data: Any) -> str:
        charges.record_indemnity(self.record, data["amount"], data["reason"], self.today, self.user)
        return _("The indemnity is credited.")


class ChargeForm(ItemForm):
    kinds = (Item.Kind.DISTRIBUTOR_COST, Item.Kind.POSTAGE, Item.Kind.CMOR)


class AddCharge(Tool):
    name = "charge"
    label = gettext_lazy("Pass on a cost")
    icon = "add_card"
    permission = "billing.add_item"
    intro = gettext_lazy(
        "Such as what the distributor charged for an interruption. It goes on the next bill."
    )
    form_class = ChargeForm

    @classmethod
    def is_offered(cls, record: Any) -> bool:
        return True

    def perform(self, **data: Any) -> str:
        items.add_by_hand(Item(contract=self.record.contract, arose_on=self.today, author=self.user, **data))
        return _("The item is added.")


class ClaimCmor(Tool):
    name = "cmor"
    label = gettext_lazy("Claim the CMOR")
    permission = "dunning.add_cmorclaim"
    is_button = False  # in the case's CMOR card
    intro = gettext_lazy(
        "The claim is recorded here. Then enter it in the SII, from the export of CMOR claims."
    )

    def summary(self) -> list[Any]:
        assessment = cmor.assess(self.record, self.today)
        return super().summary() + ([(_("Amount"), format_euros(assessment.amount))] if assessment else [])

    def perform(self, **data: Any) -> str:
        claim = cmor.claim(self.record, self.today, self.user)
        return _("%(amount)s is claimed.") % {"amount": format_euros(claim.amount)}


class Recall(Tool):
    name = "recall"
    label = gettext_lazy("Recall from the agency")
    icon = "undo"
    form_class = TextForm

    @classmethod
    def is_offered(cls, record: Case) -> bool:
        return record.referral_id is not None

    def perform(self, **data: Any) -> str:
        agency.recall(self.record, data["text"], self.today, self.user)
        return _("The case is recalled. Tell the agency.")


ALL = (
    Dossier,
    AgreePlan,
    RecordPromise,
    RecordReminder,
    DrawSecurity,
    RecordIndemnity,
    AddCharge,
    ClaimCmor,
    Recall,
)
