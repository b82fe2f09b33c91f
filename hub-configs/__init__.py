"""The bundled hubs, a folder each."""
