"""What the web port shows a browser. Each page is one reply, and fetches nothing.

terminal.html, .js    the session; `sessions.browser` is its other end
records               a record's own page, and its metadata for reference managers
downloads             a user's files
rendering             the templates, and the headers that keep their text as text
"""
