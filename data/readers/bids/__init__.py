"""Reads tables of bids: their layouts, rows, prices and terms."""
