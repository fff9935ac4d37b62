"""The Jinja templates and the style sheet of the page. This is a package so that they ship in the wheel."""
