"""TMS's own dialogue: `reception` logs a user in, `executive` is the SPECIFY PROGRAM loop with
its `utilities`, and `running` is one program's task, which a double ATTN can set aside.
"""
