alpha: 5
replicates: 4
