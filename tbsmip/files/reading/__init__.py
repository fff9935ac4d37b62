"""From files as people save them to the plain data of a plant."""
