catch-equation: baranov
oldest-age-from: 5-7
replicates: 0
