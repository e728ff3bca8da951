from django.dispatch import Signal

# Sent inside the transaction, with the customers locked. Arguments: customer_ids, today.
balances_changed = Signal()

# Sent by the ledger just before that, with the same arguments, so that dunning finds deposits up to date.
settled = Signal()

# A service request is done, not feasible or withdrawn: its `state` says which, and `done_on` when.
# Sent inside the transaction, with the customer locked. Arguments: request, today.
request_concluded = Signal()

# Sent inside the transaction, with both customers locked, once a voltura's new contract is stored and
# `supplies_changed` has been heard. Arguments: voltura, today, author.
holder_changed = Signal()
