"""From drafts to issued documents, and putting those right."""
