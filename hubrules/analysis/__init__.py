"""Ensembles and scores, from the forecasts that the checks pass."""
