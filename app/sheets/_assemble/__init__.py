"""Stage 6: from records to a study."""
