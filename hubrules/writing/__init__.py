"""Make and write tables in a hub's form."""
