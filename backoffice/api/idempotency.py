"""A write that comes again with its `Idempotency-Key` gets the first answer, and does nothing.

The key is inserted before the work, in the same transaction. A second call at the same instant waits on
the unique index until the first commits, and then replays it. A call that fails leaves no key.
"""

import json
import re
from collections.abc import Callable
from datetime import timedelta
from hashlib import sha256

from django.utils.translation import gettext as _
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from backoffice.models.api import IdempotencyKey
from common import clock

HEADER = "Idempotency-Key"
REPLAYED = "Idempotent-Replayed"
PATTERN = "^[!-~]{1,200}$"
# Answers hold personal data, so they stay no longer than a client needs to try again.
KEPT_FOR = timedelta(hours=24)


class KeyReused(APIException):
    status_code = 422
    default_code = "key_reused"


def once(request: Request, work: Callable[[], Response]) -> Response:
    """The caller has opened the transaction."""
    key = request.headers.get(HEADER)
    if key is None:
        return work()
    if not re.fullmatch(PATTERN, key):
        raise ValidationError({HEADER: _("Use 1 to 200 ASCII characters and no blanks, such as a UUID.")})
    # Spacing and the order of keys don't make it another request.
    asked = sha256(json.dumps([request.path, request.data], sort_keys=True, default=str).encode()).hexdigest()
    kept, is_new = IdempotencyKey.objects.get_or_create(
        user_id=request.user.pk or 0, key=key, defaults={"request_sha256": asked}
    )
    if is_new:
        response = work()
        kept.status, kept.answer = response.status_code, JSONRenderer().render(response.data).decode()
        kept.save(update_fields=["status", "answer"])
        return response
    if kept.request_sha256 != asked:
        raise KeyReused({HEADER: _("This key was used for another request. Give each request its own.")})
    return Response(json.loads(kept.answer), kept.status, headers={REPLAYED: "true"})


def forget_old_keys() -> None:
    IdempotencyKey.objects.filter(made_at__lt=clock.now() - KEPT_FOR).delete()
