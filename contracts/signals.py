from django.dispatch import Signal

# Sent inside the transaction, with the customers locked. Arguments: customer_ids, today.
supplies_changed = Signal()

# Sent inside the transaction, with the customers locked. Arguments: letters, today.
care_letters_sent = Signal()
