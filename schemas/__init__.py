"""The JSON Schemas of the hub config, the hubverse config and the report."""
