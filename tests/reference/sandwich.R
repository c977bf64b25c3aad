# Prints the standard errors that ClusterTests.fs quotes. Run it from the root, with the packages ivreg and sandwich.
library(ivreg)
library(sandwich)
options(digits = 13)
errors <- function(fit, cluster, adjust) sqrt(diag(vcovCL(fit, cluster, type = "HC0", cadjust = adjust)))[-1]

panel <- read.csv("samples/data/panel.csv")
print(errors(lm(Y ~ X1 + X2, panel), panel$subject, TRUE))

two <- subset(panel, env != "c")
wald <- ivreg(Y ~ X1 | env, data = two)
print(c(coef(wald)[-1], errors(wald, two$subject, TRUE)))
print(errors(wald, paste(two$subject, two$env), FALSE))
