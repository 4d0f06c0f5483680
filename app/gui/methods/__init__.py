"""The Estimators tab."""
