"""Changes of holder: from the request to the old holder's closing bill."""

from django.dispatch import Signal

# Sent inside the transaction, with both customers locked, once the new contract is stored and
# `supplies_changed` has been heard. Arguments: voltura, today, author.
holder_changed = Signal()
