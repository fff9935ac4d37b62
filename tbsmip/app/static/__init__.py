"""The style sheet and the script of the page. This file makes the folder a package, so that it is installed."""
