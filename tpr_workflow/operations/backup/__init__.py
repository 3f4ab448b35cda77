"""One zip of the database and the files, which either kind of database can restore."""
