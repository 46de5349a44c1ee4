"""Whether the default cells come out with the same bits as the project's own."""
