# Writes a table as R's users have them, or fits it by fixest's IV and prints the estimate and its standard error.
suppressMessages(library(data.table))
setDTthreads(0)
args <- commandArgs(TRUE)
rows <- 1e6
controls <- paste0("c", 1:20)
set.seed(1)

# Groups of very unequal sizes, in random order.
draw <- function(labels) sample(labels, rows, TRUE, prob = 0.3 + rexp(length(labels)))

states <- function() {
  table <- data.table(state = draw(state.name), z1 = rnorm(rows), z2 = rnorm(rows))
  for (name in controls) set(table, j = name, value = round(rnorm(rows) + 0.2 * table$z1, 4))
  own <- rnorm(50)[match(table$state, state.name)]
  hidden <- rnorm(rows)
  table[, x := own + 0.5 * z1 + 0.3 * z2 + 0.3 * c1 + hidden + rnorm(rows)]
  table[, y := x + own + 0.2 * c2 - hidden + rnorm(rows)]
}

firms <- function() {
  table <- data.table(firm = draw(1:50000), year = draw(2001:2020), env = draw(letters[1:5]))
  own <- rnorm(50000)[table$firm]
  hidden <- rnorm(rows)
  table[, x := own + (year - 2010) / 10 + match(env, letters) / 2 + hidden + rnorm(rows)]
  table[, y := x + own - hidden + rnorm(rows)]
}

report <- function(fit) cat(sprintf("%.17g", c(coef(fit)[1], fixest::se(fit)[1])), "\n")

if (args[1] == "write") {
  fwrite(get(args[2])(), args[3], quote = TRUE)
} else {
  fixest::setFixest_nthreads(0)
  table <- fread(args[3])
  if (args[2] == "states") {
    report(fixest::feols(y ~ .[controls] | state | x ~ z1 + z2, table, cluster = ~state))
  } else {
    report(fixest::feols(y ~ 1 | firm + year | x ~ env, table, cluster = ~firm))
  }
}
