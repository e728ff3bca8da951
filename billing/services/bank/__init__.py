"""From the bank's files to payments: statements, matching, what a person decides, and direct debits."""
