"""The railway's words and the product's own. `terms.toml` is the one source of the page, its links and the docs."""
