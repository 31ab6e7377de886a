"""Decks of 80-column cards.

cards             reads the cards of any deck
deck_types        tells the three types apart
request_cards     search requests
term_cards        changes to the thesaurus
input_cards       references; `units` applies each unit, and `update` posts a whole deck
"""
