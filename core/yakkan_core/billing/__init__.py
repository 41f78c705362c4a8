"""From the records to a month of draft bills."""
