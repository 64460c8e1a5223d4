"""Makes the site and the kit. Their only source is the lessons' Markdown."""
