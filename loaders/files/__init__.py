"""Containers: from a path, an archive or a DataFrame to sheets of cells, whatever the cells mean."""
