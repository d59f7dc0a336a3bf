"""Answers for people: sentences, tables, and the one-page report."""
