"""Flows in three dimensions: a scene of triangles, drawn as a picture or put into a page."""
