"""The input of actions. One form serves the page, the API and its schema."""
