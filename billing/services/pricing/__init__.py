"""What feeds the pricing engine, and what it prices apart from bills: estimates and offers' documents."""
