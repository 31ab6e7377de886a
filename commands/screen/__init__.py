"""SCREEN: the store's search in plain words on a full screen, answered at each key.

dialogue   the way in, and FIND for a client that cannot show it
browsing   the loop: read a key, obey it, fetch what is lacking, show a frame
    actions    what each key does; `keys` names them, and `carrying` keeps, cites and saves
    following  the searches of which an account is told; `elsewhere` asks other libraries
    visit      the places that a user has been, and what the log and FIND learn of them
    fetching   the one job that searches and reads for a place
view       a state and a size as a frame; `layout` places the panes, and `drawing` draws one
    scene      what the panes show of a state, by which the view tells that they have not changed
sheets     the rows of the facets and of a menu, as `cards` has a card's; `cursor` moves among them
state      all that the view shows
"""
