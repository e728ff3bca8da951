from django.contrib import admin
from django.utils.translation import gettext_lazy

from common.admin.actions import Action
from contracts.admin.matters import AddNote, Attach, MatterScreen
from contracts.models import Complaint


class New(Action):
    name = "new"
    label = gettext_lazy("Record a complaint")
    permission = "contracts.add_complaint"


@admin.register(Complaint)
class ComplaintAdmin(MatterScreen):
    list_actions = (New,)
    record_actions = (AddNote, Attach)
