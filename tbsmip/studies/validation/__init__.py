"""The validation study, which holds the WIP models against simulation: queue by queue, or by rank."""
