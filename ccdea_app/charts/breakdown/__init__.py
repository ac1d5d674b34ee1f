"""Charts that break the scores down: by period, by group, and by scale."""
