"""The database and the documents in one file, which either kind of database can restore."""
