"""Every assumption, warning and finding of graphopt, each with a code, typed fields and one template.

``note`` and ``fields`` define what a note is. Each other module lists the notes on one subject.
"""
