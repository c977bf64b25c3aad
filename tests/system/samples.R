# Checks the R sample against Wald's ratio and against the same data in plain columns.
source("samples/r/causal_dantzig.R")
quietly <- function(...) suppressWarnings(causal_analyze(...)) # nolint: object_usage_linter.
code_of <- function(...) tryCatch(quietly(...), causal_dantzig_error = function(error) error$code)
slope <- function(frame, ...) quietly(frame, "y", conditions = "means", ...)$coefficients$estimate

odd <- data.frame(rep(c(1:4, 7:10), 9), rep(c(2, 5, 5, 8, 14, 17, 17, 20), 9), rep(rep(c("NA", "US"), each = 4), 9))
names(odd) <- c('a, "b"', "-y é", "e")
found <- quietly(odd, "-y é", env = "e", predictors = 'a, "b"', conditions = "means", keep_all = TRUE)$coefficients
stopifnot(found$name == 'a, "b"', abs(found$estimate - 2) < 0.01, !found$established)
stopifnot(code_of(odd, "absent", env = "e") == "unknown-name")

# The network's causes are established. With few rows, one that is chosen has a rival.
network <- read.csv("samples/data/network.csv")
found <- quietly(network, "Y", env = "env")
stopifnot(identical(with(found$coefficients, name[established]), c("X9", "X20", "X23")))
stopifnot(found$result$invarianceTest$pValue > 0.05)
few <- quietly(do.call(rbind, lapply(split(network, network$env), head, 80)), "Y", env = "env")
rivalled <- subset(few$coefficients, name %in% few$result$rivals$without)
stopifnot(nrow(rivalled) > 0, rivalled$estimate != 0, !rivalled$established)

set.seed(1)
offer <- rbinom(600, 1, 0.5)
treated <- as.integer(rnorm(600) + 2 * offer > 1)
trial <- data.frame(treated, y = 3 * treated + rnorm(600), offer)
plain <- slope(trial, env = "offer")
stopifnot(abs(plain - cov(trial$y, offer) / cov(treated, offer)) < 0.01)
worded <- transform(trial, treated = factor(treated, 0:2, c("no", "yes", "unused")))
stopifnot(slope(worded, env = "offer", predictors = "treated") == plain, slope(worded, env = "offer") == plain)
regions <- transform(trial, region = factor(sample(4, 600, replace = TRUE)))
stopifnot(code_of(regions, "y", env = "offer", predictors = "region") == "invalid-input")
stopifnot(identical(slope(regions, env = "offer"), plain))
for (low in list(0.1, 1 / 3, 100000, 100000L, FALSE)) {
  coded <- transform(trial, offer = if (is.logical(low)) offer == 1 else low + offer)
  stopifnot(abs(slope(coded, env = "offer", baseline = low, seed = 100000) - plain) < 1e-9)
}

# Codes that SPSS declares missing drop their rows, whether they are listed or in a range.
survey <- read.csv("tests/CSharp/Files/faults/spss-user-missing.csv")
answered <- survey$x < 9
expected <- slope(survey[answered, ], predictors = "x", instruments = c("z1", "z2"))
listed <- haven::labelled_spss(survey$x, na_values = unique(survey$x[!answered]))
for (column in list(listed, haven::labelled_spss(survey$x, na_range = c(8, Inf)))) {
  survey$x <- column
  stopifnot(any(!answered), slope(survey, predictors = "x", instruments = c("z1", "z2")) == expected)
}
