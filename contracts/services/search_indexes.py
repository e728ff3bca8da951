"""Trigram indexes, which spare a search from reading every customer. It finds the same without them."""

import logging

from django.db import DatabaseError, connection, transaction

from contracts.models import Customer, SupplyPoint

logger = logging.getLogger(__name__)


def create() -> None:
    """After each `migrate` and not in a migration, because the extension may be installed only later."""
    if connection.vendor != "postgresql":
        return
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for model in (Customer, SupplyPoint):
                table = model._meta.db_table
                for column in model.folded:
                    cursor.execute(
                        f"CREATE INDEX IF NOT EXISTS {table}_{column} ON {table} "
                        f"USING gin ({column} gin_trgm_ops)"
                    )
    except DatabaseError:
        logger.warning("PostgreSQL's pg_trgm extension is not available, so searches will be slower.")
