"""The register of restrictions of use, as cases feed it and as people read it."""
