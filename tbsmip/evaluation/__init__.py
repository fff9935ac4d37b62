"""`evaluate`: all that a model says of one plan, with the reasons and warnings in words."""
