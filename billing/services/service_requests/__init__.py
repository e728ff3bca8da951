from django.dispatch import Signal

# A request is done, not feasible or withdrawn: its `state` says which, and `done_on` when it was done.
# Sent inside the transaction, with the customer locked. Arguments: request, today.
request_concluded = Signal()
