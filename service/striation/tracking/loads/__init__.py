"""The loads that were reported lately, and what plans make of them."""
