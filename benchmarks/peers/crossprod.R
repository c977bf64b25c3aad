# The closed form as an R user would write it, without intervals. Prints the coefficients.
library(data.table)
setDTthreads(0)
rows <- fread(commandArgs(TRUE)[1])
parts <- lapply(split(rows, by = "env", keep.by = FALSE), as.matrix)
means <- lapply(parts, colMeans)
origin <- (means[[1]] + means[[2]]) / 2
second <- function(e) crossprod(parts[[e]]) / nrow(parts[[e]]) - tcrossprod(means[[e]]) + tcrossprod(means[[e]] - origin)
shift <- second(1) - second(2)
y <- ncol(shift)
cat(sprintf("%.17g", solve(shift[-y, -y], shift[-y, y])), "\n")
