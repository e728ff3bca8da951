"""The buttons on a contract that begin an ending."""

from typing import Any, ClassVar

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.functional import cached_property
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.admin.endings.forms import NoticeForm, QuestionForm, WithdrawalForm, measure_form
from billing.services.endings import measures, quote, withdrawal, words
from common.admin.actions import Action
from common.admin.columns import record_url
from common.errors import Invalid, Refusal
from common.templatetags.fornitura import day
from contracts.models import Contract, Ending


class Previewed(Action):
    """A button named `preview` shows the working, and stores nothing."""

    def form_valid(self, form: forms.Form) -> HttpResponse:
        self.form = form
        return self.form_invalid(form) if "preview" in self.request.POST else super().form_valid(form)


class Start(Action):
    permission = "contracts.add_ending"
    secondary = True
    kind: ClassVar[str]

    @classmethod
    def is_offered(cls, record: Contract) -> bool:
        return record.ends_on is None

    def summary(self) -> list[Any]:
        contract = self.record
        return [
            (_("Customer"), contract.customer),
            (_("POD or PDR"), contract.point),
            (_("Offer"), contract.offer or _("Billed elsewhere")),
            (_("Small customer"), _("yes") if contract.customer.is_small(self.today) else _("no")),
        ]


class Withdraw(Previewed, Start):
    """The question travels in the address, so that what is recorded is the answer on show."""

    name = "withdrawal"
    kind = Ending.Kind.SWITCH  # unless the question says otherwise
    label = gettext_lazy("Customer's withdrawal")
    icon = "logout"
    secondary = False
    template_name = "care/endings/withdrawal.html"
    form_class = WithdrawalForm
    form: WithdrawalForm

    @cached_property
    def question(self) -> QuestionForm:
        return QuestionForm({"kind": self.kind, "word_on": self.today} | self.request.GET.dict())

    @cached_property
    def answer(self) -> quote.Quote | None:
        if not self.question.is_valid():
            return None
        asked = self.question.cleaned_data
        try:
            return quote.quote(
                self.record, asked["word_on"], asked["last_day"], self.today, is_switch=self.is_switch
            )
        except Refusal as refusal:
            self.question.add_error(refusal.field if isinstance(refusal, Invalid) else None, str(refusal))
            return None

    @property
    def is_switch(self) -> bool:
        return self.question.cleaned_data["kind"] == Ending.Kind.SWITCH

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        twin = withdrawal.standing_withdrawal(self.record)
        return redirect(record_url(twin)) if twin else super().get(request, *args, **kwargs)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"fee": self.answer and self.answer.fee}

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if answer := self.answer:
            kwargs["why"] = words.notice(answer.notice)
            kwargs["other_way"] = quote.notice_for(
                self.record, answer.notice.word_on, is_switch=not self.is_switch
            )
        return super().get_context_data(answer=answer, **kwargs)

    def perform(self, **data: Any) -> str:
        if not (answer := self.answer):
            raise Refusal(_("Correct the dates first."))
        forwards = self.form.forwards
        self.made = withdrawal.withdraw(
            self.record,
            answer.notice.word_on,
            self.today,
            self.user,
            is_switch=self.is_switch,
            last_day=answer.last_day,
            accepts_early=data["accepts_early"],
            forwards=forwards if forwards.at_signing or forwards.source else None,
            paper=data["paper"],
        )
        return _("The withdrawal is recorded, and its letter is ready.")


class Propose(Start):
    def summary(self) -> list[Any]:
        if self.kind == Ending.Kind.SUSPENSION:
            return super().summary()
        notice = measures.notice_for(self.record, self.kind, self.today)
        return [*super().summary(), (_("Earliest last day"), day(notice.earliest))]

    def perform(self, **data: Any) -> str:
        self.made = measures.propose(self.record, self.kind, today=self.today, author=self.user, **data)
        return _("It is proposed, and waits for a manager's approval.")


class GiveNotice(Propose):
    name = "sellers-notice"
    kind = Ending.Kind.SELLER
    label = gettext_lazy("Propose our own notice")
    icon = "event_busy"
    form_class = NoticeForm
    intro = gettext_lazy(
        "Our notice is 6 months for a small customer and 3 for the others, from when the letter is presumed "
        "received. Nothing leaves until a manager approves."
    )


class Suspend(Propose):
    name = "fraud-suspension"
    kind = Ending.Kind.SUSPENSION
    label = gettext_lazy("Propose suspension for fraud")
    icon = "gpp_bad"
    form_class = measure_form(kind)
    intro = gettext_lazy(
        "For fraud or danger only, never for arrears. Once a manager approves, the distributor is asked to "
        "suspend with no notice. If the danger is urgent, call its emergency number first."
    )

    @classmethod
    def is_offered(cls, record: Contract) -> bool:
        return super().is_offered(record) and record.point.disconnectable
