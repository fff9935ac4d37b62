"""The templates of the page. This file makes the folder a package, so that it is installed."""
