"""TOUR: the other programs one after another, with a cue at each prompt."""
