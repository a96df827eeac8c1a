"""The RouteOptimization service over REST and gRPC."""
