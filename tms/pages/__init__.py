"""What the web port shows a browser. Each page is one reply, and fetches nothing.

A presenter decides what a page shows, and the template of the same name places it.

site          which page each path is, under a guest's rights and limits
visit         one request, its catalogues, and the frame of `site.html`
results       the opening page, a page of results, and one facet's values
searches      the search that an address asks for
hits          what a list shows of a record; `parts.html` places it
records       a record's own page, its shelf and its likes
metadata      the head of that page, for reference managers
kept          the kept list, a shared one, and the form that changes it
cookies       how a browser holds that list
exports       records as a file, and unAPI
feeds         Atom, OpenSearch and robots.txt
addresses     those of searches and records
scripts/      what a browser that runs them adds; no page needs them
terminal/     the session; `sessions.browser` is its other end
downloads     a user's files; `uploads` takes them
rendering     the templates, and the headers that keep their text as text
"""
