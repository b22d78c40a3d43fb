"""Random problems and damaged files. `make stress` runs many; test_stress.py runs a few."""
