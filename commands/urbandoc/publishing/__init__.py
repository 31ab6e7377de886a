"""The Input Index, URBANDOC's bulletin.

issue         its listings, and the same as pages of text
page          the same as HTML, from `page.html`
batch         `tms urbandoc publish`
"""
