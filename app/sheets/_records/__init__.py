"""Stage 5: from the rows of a table to coded records."""
