"""GENESIS. `statements` is its language, `tables` its counts, and `report` their forms."""
