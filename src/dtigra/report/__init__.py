"""What the tables and pictures of all studies share."""
