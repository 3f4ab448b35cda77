"""CIF and the SCHEDULE JSON feed, which is turned into CIF's records as it is read."""
