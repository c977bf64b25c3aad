# Writes a panel of firms and years, or fits it by fixest's IV and prints the estimate and its standard error.
suppressMessages(library(data.table))
setDTthreads(0)
args <- commandArgs(TRUE)
if (args[1] == "write") {
  set.seed(1)
  rows <- CJ(firm = 1:50000, year = 2001:2020)
  rows[, own := rnorm(1), by = firm]
  rows[, `:=`(env = sample(c("a", "b"), .N, TRUE), hidden = rnorm(.N))]
  rows[, x := own + (year - 2010) / 10 + (env == "b") + hidden + rnorm(.N)]
  rows[, y := x + own - hidden + rnorm(.N)]
  fwrite(rows[, .(firm, year, env, x, y)], args[2])
} else {
  fixest::setFixest_nthreads(0)
  fit <- fixest::feols(y ~ 1 | firm + year | x ~ env, fread(args[2]), cluster = ~firm)
  cat(sprintf("%.17g", c(coef(fit), fixest::se(fit))), "\n")
}
