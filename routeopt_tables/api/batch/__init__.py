"""BatchOptimizeTours: solve many requests from files, and write their responses."""
