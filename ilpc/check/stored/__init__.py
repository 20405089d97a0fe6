"""Checks a knapsack row or a family of instances, as a JSON file holds it."""
