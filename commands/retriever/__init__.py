"""The MARC Retriever. `queries` is its language, `report` its answers."""
