"""Checks that span several values of a plant.

They read the data as given and pass over any value of the wrong type, which is reported on its own. That way one
reading finds all of a file's faults.
"""
