"""The Habitats tab."""
