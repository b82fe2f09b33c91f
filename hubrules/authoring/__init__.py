"""Files made from a config: repaired forecasts, templates, instructions, new hubs and hubverse exports."""
