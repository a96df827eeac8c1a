"""A package of the user's own, with the name of one of our folders."""
