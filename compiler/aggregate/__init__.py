"""The last step: from equations to one knapsack equation."""
