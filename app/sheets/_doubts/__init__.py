"""Stage 4: where another reading of a table is credible and would change the census, a question for the user."""
