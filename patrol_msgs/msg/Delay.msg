# With this chance, a drive takes its edge's time * factor + extra.
float64 chance
float64 factor 1.0
float64 extra  # s
