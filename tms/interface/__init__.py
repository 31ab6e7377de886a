"""What a program is given to work with. Import these from `tms`, not from here."""
