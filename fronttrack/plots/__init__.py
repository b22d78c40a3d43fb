"""Pictures of problems and solutions."""
