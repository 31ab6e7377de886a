"""Running work in other processes.

processes     worker processes that can be killed at any moment
pool          mapping a function over many items, in processes only if there are enough
"""
