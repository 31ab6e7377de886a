"""The staff's commands that are both in the shell and, by way of `tms.supervisor`, in a session.

loading       `tms load` and `tms delete`; `disagreements` lists what a load could not settle
exporting     `tms export`
changing      `tms change`, and the work of a session's CHANGE
users         `tms user`
logs          `tms logs`
year_page     the page of `tms desk year`
report        what a load or an export says when it is done
load_reports  a load's report, as it is kept for a cataloger who has not seen it
own_files     a load or an export with a session's files in place of paths
errands       the child process in which that is done
"""
