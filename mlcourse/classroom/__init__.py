"""A class: its folder, roster, submissions, marks and reports."""
