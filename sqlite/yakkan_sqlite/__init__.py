"""How a book is kept: tables, migrations, the journal and the export."""
