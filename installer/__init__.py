"""The set-up script and the builders of the laptop installers."""
