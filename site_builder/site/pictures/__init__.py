"""The site's pictures and map shapes, drawn directly: a build makes thousands."""
