"""Changes of a contract's prices: found in its offer or decided by someone, announced, and applied."""
