"""JSON Schema: verdicts on a document, its faults in plain words, and what a schema says of its fields."""
