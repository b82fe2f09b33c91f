"""Renderers: each turns a report into a string, does its own escaping, and decides no verdict."""
