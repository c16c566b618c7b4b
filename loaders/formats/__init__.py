"""A module for each format. Each has ``load(tables, job)``: a draft, or None if the format is not there."""
