"""What stands behind the routes: the one fleet, its listeners, the settings and the errors."""
