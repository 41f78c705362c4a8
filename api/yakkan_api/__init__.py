"""The GraphQL schema and its local server."""
