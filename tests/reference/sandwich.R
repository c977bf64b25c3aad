# Prints the standard errors that ClusterTests.fs and InstrumentTests.cs quote.
# Run it from the root, with the packages ivreg and sandwich.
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

tsls <- function(formula, name, cluster = NULL) {
  data <- read.csv(paste0("samples/data/", name, ".csv"))
  fit <- ivreg(formula, data = data)
  variance <- if (is.null(cluster)) sandwich(fit) else vcovCL(fit, data[[cluster]], type = "HC0", cadjust = TRUE)
  cat(sprintf("%.13g, %.13g\n", coef(fit)[2], sqrt(variance[2, 2])))
}
tsls(quantity ~ price + income | wind + fuel + income, "market")
tsls(quantity ~ price + income | wind + fuel + income, "market", "town")
tsls(quantity ~ price + income + town | wind + fuel + income + town, "market", "town")
tsls(Y ~ X1 + X2 + X4 | env + X4, "four_sites")
tsls(Y ~ X1 + factor(subject) | env + factor(subject), "panel", "subject")
tsls(Y ~ X1 | factor(env), "small_sites", "env")
