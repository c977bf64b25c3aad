# Grades `analyze` on studies that played no part in the choice of its rule. The data come with R and its package AER.
# Usage: Rscript evidence/studies.R TOOL
tool <- commandArgs(TRUE)[1]

dataset <- function(name) as.data.frame(get(data(list = name, package = "AER", envir = environment())))
lagged <- function(values) c(NA, head(values, -1))

# One call, held against an effect, by default that of two-stage least squares. `role` says what the shifters are.
grade <- function(table, target, predictor, shifters, controls = NULL, role = "--instruments", effect = NULL) {
  table <- na.omit(table[, c(target, predictor, shifters, controls)])
  if (is.null(effect)) {
    first <- if (role == "--env") sprintf("factor(%s)", shifters) else shifters
    stages <- lapply(list(predictor, first), function(own) paste(c(own, controls), collapse = " + "))
    effect <- coef(AER::ivreg(as.formula(paste(target, "~", stages[[1]], "|", stages[[2]])), data = table))[[2]]
  }

  file <- tempfile(fileext = ".csv")
  write.csv(table, file, row.names = FALSE)
  roles <- c("--target", target, "--predictors", predictor, role, paste(shifters, collapse = ","))
  held <- if (length(controls) > 0) c("--controls", paste(controls, collapse = ","))
  output <- system2(tool, c("analyze", file, roles, held, "--format json"), stdout = TRUE, stderr = FALSE)
  fit <- jsonlite::fromJSON(output, simplifyVector = FALSE)

  holds <- function(piece) all(piece[[1]] <= effect, effect <= piece[[2]])
  if (fit$verdict$code %in% c("effects", "partial", "no-evidence")) {
    if (any(vapply(fit$coefficients[[1]]$confidenceSet, holds, TRUE))) "right" else "wrong"
  } else {
    if (fit$verdict$code == "conditional") "conditional" else "no answer"
  }
}

no_effect <- function(...) grade(..., role = "--env", effect = 0)

wives <- subset(dataset("PSID1976"), participation == "yes")
wives <- transform(wives, lwage = log(wage), squared = experience^2, others = (fincome - hours * wage) / 1000)
mothers <- transform(
  dataset("Fertility"),
  more = as.integer(morekids == "yes"), same = ifelse(gender1 == gender2, "same", "mixed"),
  sexes = paste(gender1, gender2)
)
journals <- transform(
  dataset("Journals"),
  demand = log(subs), cost = log(price / citations), length = log(charpp * pages / citations),
  age = log(2000 - foundingyear)
)
resumes <- dataset("ResumeNames")
resumes <- transform(resumes, called = as.integer(call == "yes"), black = as.integer(ethnicity == "afam"))
colleges <- dataset("CollegeDistance")
keynes <- transform(dataset("USConsump1993"), investment = income - expenditure)
quarters <- transform(dataset("USMacroG"), last_income = lagged(dpi), last_consumption = lagged(consumption))
career <- c("experience", "squared")

sound <- c(
  grade(wives, "lwage", "education", "feducation"),
  grade(wives, "lwage", "education", c("meducation", "feducation"), career),
  grade(wives, "lwage", "education", c("meducation", "feducation", "heducation"), career),
  grade(wives, "hours", "lwage", career, c("education", "age", "youngkids", "others")),
  grade(colleges, "wage", "education", "distance", c("urban", "gender", "ethnicity", "unemp")),
  grade(colleges, "score", "education", "distance", c("gender", "ethnicity")),
  grade(mothers, "work", "more", "same", role = "--env"),
  grade(mothers, "work", "more", "same", c("age", "afam", "hispanic", "other"), role = "--env"),
  grade(mothers, "work", "more", "sexes", role = "--env"),
  no_effect(mothers, "age", "more", "same"),
  grade(keynes, "expenditure", "income", "investment"),
  grade(journals, "demand", "cost", "length", "age"),
  grade(resumes, "called", "black", "name", role = "--env"),
  no_effect(resumes, "experience", "black", "name"),
  grade(quarters, "consumption", "dpi", c("last_income", "last_consumption")),
  grade(transform(ToothGrowth, arm = dose), "len", "dose", "arm", role = "--env")
)

workers <- transform(dataset("CPS1988"), lwage = log(wage))

# Each predictor comes after its target or cannot reach it, and the sites may act on the target.
unsound <- c(
  no_effect(airquality, "Wind", "Ozone", "Month"),
  no_effect(airquality, "Temp", "Ozone", "Month"),
  no_effect(airquality, "Solar.R", "Ozone", "Month"),
  no_effect(workers, "education", "lwage", "region"),
  no_effect(workers, "experience", "lwage", "region"),
  no_effect(dataset("CPS1985"), "age", "wage", "occupation"),
  no_effect(dataset("CPS1985"), "education", "wage", "occupation"),
  no_effect(dataset("HousePrices"), "lotsize", "price", "stories"),
  no_effect(dataset("HousePrices"), "lotsize", "price", "prefer"),
  no_effect(dataset("TeachingRatings"), "age", "eval", "tenure"),
  no_effect(dataset("TeachingRatings"), "beauty", "eval", "gender"),
  no_effect(dataset("CASchools"), "income", "read", "county"),
  no_effect(dataset("NMES1988"), "age", "visits", "health"),
  no_effect(dataset("NMES1988"), "school", "visits", "region"),
  no_effect(as.data.frame(ChickWeight), "Time", "weight", "Diet"),
  no_effect(mtcars, "wt", "mpg", "cyl")
)

tally <- function(grades) table(factor(grades, c("right", "conditional", "no answer", "wrong")))
print(rbind(sound = tally(sound), unsound = tally(unsound)))
