"""Turns text tables and workbooks into cells."""
