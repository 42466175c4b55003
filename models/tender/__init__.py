"""The `tender` problem: `basnet` with the commercial terms of a real tender."""
