"""The plots of the studies. `tbsmip.report` exports the public ones."""
