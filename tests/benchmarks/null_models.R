# The mean Pianka overlap of RA3 null matrices, as a plain loop. Prints the CPU seconds, then the mean and SD.
# Usage: Rscript null_models.R TABLE.csv DRAWS
arguments <- commandArgs(trailingOnly = TRUE)
shares <- as.matrix(read.csv(arguments[1], header = FALSE))
dimnames(shares) <- NULL

mean_overlap <- function(table) {
  total <- 0
  for (i in 1:(nrow(table) - 1)) {
    for (j in (i + 1):nrow(table)) {
      a <- table[i, ]
      b <- table[j, ]
      total <- total + sum(a * b) / sqrt(sum(a^2) * sum(b^2))
    }
  }
  total / choose(nrow(table), 2)
}

null_overlaps <- function(draws) {
  overlaps <- numeric(draws)
  for (draw in seq_len(draws)) overlaps[draw] <- mean_overlap(t(apply(shares, 1, sample)))
  overlaps
}

set.seed(1)
invisible(null_overlaps(10)) # start-up: R compiles a function on its first calls
seconds <- numeric(5)
for (round in 1:5) seconds[round] <- sum(system.time(overlaps <- null_overlaps(as.integer(arguments[2])))[1:2])
cat(min(seconds), mean(overlaps), sd(overlaps), "\n")
