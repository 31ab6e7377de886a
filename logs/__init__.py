"""What sessions leave behind: a monitor file for each login, and the search log.

Sessions only append to memory. One thread, the `recorder.Recorder`, does all the writing.
"""
