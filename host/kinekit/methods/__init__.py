"""The ways to recognise movement: a folder each, behind `method.Method`, and named in `registry`."""
