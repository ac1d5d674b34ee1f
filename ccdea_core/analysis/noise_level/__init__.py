"""Estimating the noise level c: an upper limit from one table, or an estimate from a panel."""
