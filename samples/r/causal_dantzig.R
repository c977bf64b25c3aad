# Runs the causal-dantzig tool on a data frame. It needs the package jsonlite; docs/python-and-r.md explains it.

# Gives a list of the verdict and the coefficients. An option such as exclude_env = c("a", "b") becomes --exclude-env=a,b.
causal_analyze <- function(frame, target, ...) {
  options <- list(target = target, ...)
  factors <- intersect(options$controls, names(Filter(is.factor, frame)))
  options$categorical <- union(options$categorical, factors)
  # Only empty cells are missing, so that a label such as NA stays a label.
  if (is.null(options$missing)) options$missing <- "NaN"
  lists <- c("predictors", "exclude", "controls", "categorical", "instruments", "exclude_env", "missing")
  flags <- unlist(Map(function(name, value) {
    flag <- paste0("--", gsub("_", "-", name))
    if (length(value) == 0 || isFALSE(value)) return(NULL)
    if (name %in% lists) value <- paste0('"', gsub('"', '""', value), '"', collapse = ",")
    if (isTRUE(value)) flag else paste0(flag, "=", value)
  }, names(options), options))

  # write.csv would round to 15 digits.
  exact <- function(x) if (is.double(x) && !is.object(x)) ifelse(is.na(x), NA, sprintf("%.17g", x)) else x
  table <- tempfile(fileext = ".csv")
  on.exit(unlink(table))
  write.csv(list2DF(lapply(frame, exact)), table, row.names = FALSE, na = "", fileEncoding = "UTF-8")
  call <- shQuote(c("analyze", table, "--format=json", flags))
  output <- suppressWarnings(system2(Sys.getenv("CAUSAL_DANTZIG", "causal-dantzig"), call, stdout = TRUE, stderr = FALSE))
  Encoding(output) <- "UTF-8"
  result <- jsonlite::fromJSON(paste(output, collapse = "\n"))
  if (!is.null(result$error)) {
    stop(errorCondition(result$error$message, code = result$error$code, class = "causal_dantzig_error"))
  }
  for (k in seq_len(NROW(result$warnings))) warning(result$warnings$code[k], ": ", result$warnings$message[k], call. = FALSE)
  list(verdict = result$verdict, coefficients = result$coefficients[c("name", "estimate", "stdError", "shownLower", "shownUpper", "pValue")])
}
