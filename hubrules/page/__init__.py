"""One self-contained HTML page that shows a forecast or a round."""
