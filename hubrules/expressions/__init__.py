"""The language of rules: parse, bind against a hub, then compile to Arrow. Nothing is evaluated as Python."""
