"""What a planner should be told about the inputs, a period's plan, and the week as a whole."""
