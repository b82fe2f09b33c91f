"""Sets of values, from each way that a config may write them. `builder` is the way in."""
