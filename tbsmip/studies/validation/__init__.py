"""The WIP models against simulation."""
