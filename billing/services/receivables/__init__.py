"""What customers owe and have paid. `ledger` alone writes it; the rest bring it charges and credits."""
