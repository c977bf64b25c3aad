# The cross-validated Lasso on a wide table. Prints the predictor with the largest coefficient.
suppressMessages(library(data.table))
suppressMessages(library(glmnet))
rows <- fread(commandArgs(TRUE)[1])
set.seed(1)
beta <- coef(cv.glmnet(as.matrix(rows[, !c("Y", "env")]), rows$Y), s = "lambda.min")[-1, 1]
cat(names(which.max(abs(beta))), "\n")
