"""From cells as people write them to ids, numbers, times and properties."""
