"""Many programs: scores, sweeps, ranks, critical noise and simulation."""
