"""JSON, YAML and small tables as people save them, with the line of everything in them."""
