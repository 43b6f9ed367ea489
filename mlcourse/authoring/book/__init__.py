"""``mlcourse book``: the student notebooks, executed, as a static site."""

from .site import build_book as build_book
