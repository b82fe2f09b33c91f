"""From bytes to typed columns with line numbers. Everything that uses a forecast reads it here."""
