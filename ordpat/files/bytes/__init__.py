"""First stage: from a path or a stream to lines of text."""
