"""The checks. Each is a function of the hub and what was read: none opens a file or reads a clock."""
