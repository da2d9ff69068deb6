"""Words in the languages of users' tables and pages."""
