"""From the masters to the student notebooks and the book."""
