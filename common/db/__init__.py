"""What the ORM lacks: work in sets, triggers, and a quicker first migration."""
