# The Lasso alone, for a few targets. Prints each target, the seconds inside glmnet, and the genes that it selects.
suppressMessages({
  library(data.table)
  library(glmnet)
})
rows <- fread(commandArgs(TRUE)[1])
genes <- as.matrix(rows[, !"env"])
for (j in round(seq(1, ncol(genes), length.out = as.integer(commandArgs(TRUE)[2])))) {
  kept <- rows$env != colnames(genes)[j]
  x <- genes[kept, -j]
  y <- genes[kept, j]
  seconds <- system.time(fit <- glmnet(x, y, dfmax = 8))[["elapsed"]]
  beta <- fit$beta[, max(which(fit$df <= 8))]
  cat(colnames(genes)[j], seconds, names(beta)[beta != 0], "\n")
}
