# Seconds for 9,999 permutations of a correlation, and its p. The arguments are all of x, then all of y.
values <- matrix(as.numeric(commandArgs(TRUE)), ncol = 2)
x <- values[, 1]
y <- values[, 2]
shuffled <- numeric(9999)
seconds <- system.time(for (draw in seq_along(shuffled)) shuffled[draw] <- cor(x, sample(y)))[["elapsed"]]
cat(sprintf("[%f, %f]\n", seconds, (1 + sum(abs(shuffled) >= abs(cor(x, y)) - 1e-12)) / 10000))
