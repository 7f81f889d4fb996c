"""Regions made of counties: the shipped estimates, and the division of states by them."""
