"""ISIS: a catalogue as CDS/ISIS shows it. `language` is its searches, `display` its records."""
