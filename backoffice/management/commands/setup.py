import sys
from argparse import ArgumentParser
from getpass import getpass
from typing import Any

from django import forms
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from backoffice.security import first_run
from backoffice.security.forms import AdministratorForm, SellerForm
from common import commands
from common.errors import Refusal
from contracts.models import Seller

FIELDS = (*SellerForm.Meta.fields, *AdministratorForm.Meta.fields)
PASSWORDS = ("password1", "password2")


def _option(field: str) -> str:
    return "--password-stdin" if field in PASSWORDS else f"--{field.replace('_', '-')}"


class Command(commands.Command):
    help = "Set up the seller and the first administrator. In a terminal, it asks for what is not given."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--code", action="store_true", help="Only print the code for the set-up page.")
        for field in FIELDS:
            whose = "seller" if field in SellerForm.Meta.fields else "administrator"
            parser.add_argument(_option(field), metavar="TEXT", help=f"The {whose}'s.")
        parser.add_argument("--password-stdin", action="store_true", help="Read it from standard input.")

    def handle(self, *args: Any, code: bool, password_stdin: bool, **options: Any) -> None:
        first_run.refuse_unless_pending()
        if code:
            self.stdout.write(first_run.code())
            return
        data = {field: options[field] for field in FIELDS if options[field] is not None}
        if password_stdin:
            data |= dict.fromkeys(PASSWORDS, sys.stdin.readline().rstrip("\r\n"))
        seller, person = self.filled(data, may_ask=sys.stdin.isatty())
        first_run.set_up(seller.instance, person.save(commit=False))
        self.stdout.write(_("Done. Start the server, and log in as %(name)s.") % {"name": data["username"]})

    def filled(self, data: dict[str, str], *, may_ask: bool) -> tuple[SellerForm, AdministratorForm]:
        while True:
            both = SellerForm(data, instance=Seller.objects.first()), AdministratorForm(data)
            wrong = [field for form in both for field in form if field.errors]
            if not any(form.errors for form in both):
                return both
            if not (may_ask and wrong):
                problems = (
                    f"{_option(name)}: {' '.join(map(str, errors))}"
                    for form in both
                    for name, errors in form.errors.items()
                )
                raise Refusal("\n".join(dict.fromkeys(problems)))
            self.ask(wrong[0], data)

    def ask(self, field: forms.BoundField, data: dict[str, str]) -> None:
        if field.name in data:
            self.progress(" ".join(map(str, field.errors)))
        try:
            if field.name in PASSWORDS:
                data |= {name: getpass(f"{field.form[name].label}: ") for name in PASSWORDS}
            else:
                data[field.name] = input(f"{capfirst(field.label)}: ")
        except (EOFError, KeyboardInterrupt):
            raise Refusal(_("Interrupted. Nothing was stored.")) from None
