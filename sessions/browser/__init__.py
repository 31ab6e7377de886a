"""A browser as a terminal. The page keeps a transcript, and edits a line in an ordinary field.

screen        output as events for the page, with what can be clicked
terminal      asking for a line there
tabs          the WebSocket, and sessions that outlast it

Each message is JSON. The server sends one event to a line, for the script in `tms/pages/terminal/`.
"""
