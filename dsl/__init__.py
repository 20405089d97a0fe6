"""The front end. `loader.py` takes text through `reading/` and `resolving/` to a `Spec`."""
