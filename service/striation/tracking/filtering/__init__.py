"""Events as the filter takes them, whether or not a crack is known; and what it makes of them."""
