"""What every method takes as given: the columns, who is one animal, how full the traps were, and the selection."""
