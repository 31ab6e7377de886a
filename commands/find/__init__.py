"""FIND: a dialogue over the store's search in plain words, which is `store.finding`.

dialogue     the prompt, with its table of commands in `vocabulary`
    finder       what each line does; `steps` keeps the states for BACK
    handing_over the commands of the first prompt, and other programs' names
    arguments    what may follow KEEP, CITE, PRINT and SAVE
    personal     the commands for kept and followed lists
screens      what the user has in view, and `lettering` what may be typed there
elsewhere    the same words put to other libraries
auditing     CHECK, for a cataloger: what needs mending
batch        `tms find`, with `checking` for --each; `options` is the same in a session
"""
