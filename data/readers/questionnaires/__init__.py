"""Reads experts' questionnaires from spreadsheets: comparisons, ratings and supermatrices."""
