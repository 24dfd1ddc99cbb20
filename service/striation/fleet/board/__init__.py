"""What a planner sees: statuses, policy, ranking, risk and aircraft."""
