"""The methods, one module or folder each. `estimators.catalogue` lists them."""
