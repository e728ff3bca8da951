"""One unilateral change for many contracts: its preview, and its letters in chunks."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from billing.services.price_changes import facts, letters, rights
from billing.services.price_changes.one_contract import earliest_day, refuse_if_far, suggested_day, withdraw
from billing.services.price_changes.progress import Desk
from common.db.bulk import batched, grouped
from common.errors import Invalid, Refusal
from common.models import Counter, User
from contracts.models import Contract, Offer, PriceChange
from contracts.models.offer import AUDIENCES
from contracts.models.price_change import PriceCampaign
from contracts.services import care_letters

Kind = PriceChange.Kind

CHUNKS_ON_THE_SPOT = 4  # in a web request; the daily task writes the rest


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A unilateral change for the contracts of one offer."""

    old_offer: Offer
    into: Offer
    reason: str
    effective_on: date | None = None  # the earliest for each kind of customer, if none or too soon
    customer_kind: str = ""
    province: str = ""
    started_by: date | None = None

    def matching(self, today: date) -> QuerySet[Contract]:
        wanted = {"customer__kind": self.customer_kind, "point__province": self.province.upper()}
        return (
            self.old_offer.contracts.exclude(ends_on__lt=today)
            .filter(starts_on__lte=min(self.started_by or today, today))
            .filter(**{name: value for name, value in wanted.items() if value})
        )

    def chosen(self, today: date) -> QuerySet[Contract]:
        """Not those that are leaving, are already changing offer, or can't take the new one."""
        under_way = PriceChange.objects.of_offer().filter(contract=OuterRef("pk"), closed_on=None)
        kinds = [kind for kind, flag in AUDIENCES.items() if getattr(self.into, flag)]
        voltage = Q(point__voltage=self.into.voltage) if self.into.voltage else Q()
        last = self.day(today, is_small=True)
        return (
            self.matching(today)
            .filter(~Exists(under_way), voltage, customer__kind__in=kinds)
            .exclude(ends_on__lt=last)
            .order_by("customer_id", "pk")
        )

    def day(self, today: date, *, is_small: bool) -> date:
        if self.effective_on is None:
            return suggested_day(today, is_small=is_small)
        return max(self.effective_on, earliest_day(today, is_small=is_small))

    def check(self, today: date) -> None:
        if (
            self.into == self.old_offer
            or self.into.is_draft
            or self.into.commodity != self.old_offer.commodity
        ):
            raise Invalid("into", _("Choose another published offer for the same service."))
        if self.effective_on:
            refuse_if_far(self.effective_on, today)
        if not self.chosen(today).exists():
            raise Refusal(_("No contract can be moved: check the filters, and whom the new offer is for."))

    def changes(self, contracts: Sequence[Contract], today: date) -> list[PriceChange]:
        """Not saved."""
        small = facts.small_customers((each.customer_id for each in contracts), today)
        earlier = facts.with_all(PriceChange.objects.firm().filter(contract__in=contracts))
        firm, changes = grouped(earlier, lambda each: each.contract_id), []
        for contract in contracts:
            size = {"is_small": contract.customer_id in small}
            old = rights.among(contract, firm[contract.pk], today)
            changes.append(
                facts.new_change(contract, Kind.UNILATERAL, old, self.into, self.day(today, **size), **size)
            )
            changes[-1].reason = self.reason
        return changes

    def by_size(self, today: date) -> dict[bool, list[int]]:
        """The contracts of small customers, under True, and those of the others."""
        rows = list(self.chosen(today).values_list("pk", "customer_id"))
        small = facts.small_customers((customer_id for _pk, customer_id in rows), today)
        return {size: [pk for pk, holder in rows if (holder in small) == size] for size in (True, False)}

    def specimen(self, today: date, *, is_small: bool) -> bytes:
        if not (ids := self.by_size(today)[is_small]):
            raise Refusal(_("No customer of this kind is among those chosen."))
        changes = self.changes([Contract.objects.get(pk=ids[0])], today)
        return care_letters.preview(letters.notices(changes, today)[0], today)


def launch(selection: Selection, seen: int, today: date, author: User | None = None) -> PriceCampaign:
    """`seen` is how many contracts the preview showed."""
    care_letters.the_seller()
    with transaction.atomic():
        (number,) = Counter.objects.take("CAM", today.year, 1)  # also keeps two clicks apart
        if PriceCampaign.objects.filter(old_offer=selection.old_offer).exclude(to_write=[]).exists():
            raise Refusal(_("The letters of an earlier change to this offer are still being written."))
        selection.check(today)
        ids = list(selection.chosen(today).values_list("pk", flat=True))
        if len(ids) != seen:
            raise Refusal(_("The contracts have changed since the preview. Look at it again."))
        campaign = PriceCampaign.objects.create(
            number=number,
            old_offer=selection.old_offer,
            new_offer=selection.into,
            wanted_on=selection.effective_on,
            reason=selection.reason,
            to_write=ids,
            author=author,
        )
    for chunk in list(batched(ids, facts.CHUNK))[:CHUNKS_ON_THE_SPOT]:
        write(campaign, chunk, today)
    campaign.refresh_from_db()
    return campaign


@transaction.atomic
def write(campaign: PriceCampaign, contract_ids: Sequence[int], today: date) -> None:
    """Its letters to these contracts, if they can still be moved."""
    left = PriceCampaign.objects.select_for_update(no_key=True).get(pk=campaign.pk).to_write
    contracts = facts.locked(sorted(set(contract_ids) & set(left)))
    selection = Selection(
        old_offer=campaign.old_offer,
        into=campaign.new_offer,
        reason=campaign.reason,
        effective_on=campaign.wanted_on,
    )
    still = set(selection.chosen(today).filter(pk__in=contract_ids).values_list("pk", flat=True))
    changes = selection.changes([each for each in contracts if each.pk in still], today)
    for change in changes:
        change.campaign = campaign
    desk = Desk(today, campaign.author)
    desk.open(changes)
    desk.save()
    PriceCampaign.objects.filter(pk=campaign.pk).update(to_write=sorted(set(left) - set(contract_ids)))


@transaction.atomic
def withdraw_campaign(campaign: PriceCampaign, reason: str, today: date, author: User | None = None) -> int:
    PriceCampaign.objects.filter(pk=campaign.pk).update(to_write=[])
    return withdraw(PriceChange.objects.filter(campaign=campaign), reason, today, author)
