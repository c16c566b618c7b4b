"""From stays, whichever format they came in, to the visits of an average day."""
