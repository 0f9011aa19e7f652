"""A derivative and its writer's default."""
