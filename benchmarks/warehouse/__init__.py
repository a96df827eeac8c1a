"""How fast a warehouse loads and answers, as whole processes."""
