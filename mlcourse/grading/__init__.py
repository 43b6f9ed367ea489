"""From one student's files to one score."""
