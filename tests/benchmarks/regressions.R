# The published static (residual components) and dynamic regressions in plain R, as a baseline for regressions.py.
# Usage: Rscript regressions.R CENSUS.csv ESTIMATES.csv. Prints the seconds taken, without start-up and reading.

paths <- commandArgs(trailingOnly = TRUE)
census <- read.csv(paths[1])
species <- grep("^S[0-9]", names(census), value = TRUE)
variables <- grep("^V[0-9]", names(census), value = TRUE)

static <- function(now) {
  pca <- prcomp(log1p(now[variables]), scale. = TRUE)
  scores <- as.data.frame(pca$x[, pca$sdev > 1, drop = FALSE])
  present <- species[sapply(now[species], sd) > 0]
  densities <- as.data.frame(scale(now[present]))
  # step() compares n log(RSS) + k terms. This k makes that the rule F >= 2 for a model of middling size.
  k <- nrow(now) * log1p(2 / (nrow(now) - 1 - ncol(scores) / 2))
  left <- lapply(densities, function(density) {
    scores$density <- density
    scope <- reformulate(setdiff(names(scores), "density"))
    residuals(step(lm(density ~ 1, scores), scope, k = k, trace = 0))
  })
  rows <- list()
  for (focal in present) for (competitor in setdiff(present, focal)) {
    slope <- coef(summary(lm(densities[[focal]] ~ left[[competitor]])))[2, ]
    rows[[length(rows) + 1]] <- c("static", focal, competitor, now$session[1], -slope[1], slope[2], slope[4])
  }
  rows
}

dynamic <- function(now, after) {
  present <- species[colSums(now[species]) > 0]
  rows <- list()
  for (focal in present[colSums(after[present]) > 0]) for (competitor in setdiff(present, focal)) {
    own <- now[[focal]]
    other <- now[[competitor]]
    growth <- log((after[[focal]] + 1) / (own + 1))
    fit <- summary(lm(growth ~ own + other, subset = own > 0 | after[[focal]] > 0))
    b <- coef(fit)[2, 1]
    alpha <- coef(fit)[3, 1] / b
    gradient <- c(0, -alpha, 1) / b
    se <- sqrt(drop(gradient %*% vcov(fit) %*% gradient))
    rows[[length(rows) + 1]] <- c("dynamic", focal, competitor, now$session[1], alpha, se, coef(fit)[3, 4])
  }
  rows
}

time <- system.time({
  sessions <- split(census, census$session)
  rows <- c(
    unlist(lapply(sessions, static), recursive = FALSE),
    unlist(Map(dynamic, head(sessions, -1), tail(sessions, -1)), recursive = FALSE)
  )
})
estimates <- do.call(rbind, rows)
colnames(estimates) <- c("method", "focal", "competitor", "session", "value", "se", "p")
write.csv(estimates, paths[2], row.names = FALSE)
cat(time[["user.self"]] + time[["sys.self"]])
