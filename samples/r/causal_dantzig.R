# Runs the causal-dantzig tool on a data frame. Copy this file into your project. It needs the package jsonlite.

# The shortest text that gives the same number back. write.csv would round, and would write 100000 as 1e+05.
causal_text <- function(values) {
  if (inherits(values, "haven_labelled")) values <- causal_unlabelled(values)
  if (!is.numeric(values) || inherits(values, "integer64")) return(values)
  values <- as.double(values)
  short <- ifelse(is.na(values), NA, sprintf("%.15g", values))
  ifelse(as.double(short) == values, short, sprintf("%.17g", values))
}

# SPSS declares codes that stand for a missing value, and haven can keep them as they are.
causal_unlabelled <- function(column) {
  values <- as.vector(unclass(column))
  span <- attr(column, "na_range")
  values[values %in% attr(column, "na_values")] <- NA
  if (!is.null(span)) values[which(values >= span[1] & values <= span[2])] <- NA
  values
}

# A factor is a fixed effect if it is a control. Elsewhere two levels count as 0 and 1, and more are no number.
causal_factors <- function(frame, options) {
  numbers <- c(options$target, options$predictors, options$instruments, options$weights)
  labels <- c(options$env, options$controls, options$cluster, options[["exclude"]])
  factors <- names(Filter(is.factor, frame))
  options$categorical <- union(options$categorical, intersect(options$controls, factors))
  for (name in setdiff(if (length(options$predictors) > 0) intersect(factors, numbers) else factors, labels)) {
    values <- droplevels(frame[[name]])
    problem <- paste0("'", name, "' is a factor, and only one with two levels can stand for a number")
    if (nlevels(values) == 2) {
      frame[[name]] <- as.integer(values) - 1
    } else if (name %in% numbers) {
      causal_stop("invalid-input", paste0(problem, ". Convert it, as with model.matrix."))
    } else {
      warning(problem, ", so it is left out. To hold it fixed, name it in controls.", call. = FALSE)
      options[["exclude"]] <- c(options[["exclude"]], name)
    }
  }
  list(frame = frame, options = options)
}

causal_stop <- function(code, message) {
  stop(errorCondition(message, code = code, class = "causal_dantzig_error"))
}

causal_flag <- function(name, value) {
  lists <- c("predictors", "instruments", "controls", "categorical", "cluster", "exclude", "exclude_env", "missing")
  flag <- paste0("--", gsub("_", "-", name))
  if (length(value) == 0) return(NULL)
  if (name %in% lists) return(paste0(flag, "=", paste0('"', gsub('"', '""', causal_text(value)), '"', collapse = ",")))
  if (is.logical(value) && name != "baseline") return(if (value) flag)
  paste0(flag, "=", causal_text(value))
}

# Gives the verdict, the coefficients and the tool's whole result.
# An option such as exclude_env = c("a", "b") becomes --exclude-env=a,b.
causal_analyze <- function(frame, target, ...) {
  given <- causal_factors(frame, list(target = target, ...))
  # Only empty cells are missing, so that a label such as NA stays a label.
  if (is.null(given$options$missing)) given$options$missing <- "NaN"
  table <- tempfile(fileext = ".csv")
  on.exit(unlink(table))
  write.csv(list2DF(lapply(given$frame, causal_text)), table, row.names = FALSE, na = "", fileEncoding = "UTF-8")

  call <- shQuote(c("analyze", table, "--format=json", unlist(Map(causal_flag, names(given$options), given$options))))
  tool <- Sys.getenv("CAUSAL_DANTZIG", "causal-dantzig")
  output <- suppressWarnings(system2(tool, call, stdout = TRUE, stderr = FALSE))
  Encoding(output) <- "UTF-8"
  result <- jsonlite::fromJSON(paste(output, collapse = "\n"))
  if (!is.null(result$error)) causal_stop(result$error$code, result$error$message)
  for (k in seq_len(NROW(result$warnings))) {
    warning(result$warnings$code[k], ": ", result$warnings$message[k], call. = FALSE)
  }

  rows <- result$coefficients
  coefficients <- rows[c("name", "estimate", "stdError", "shownLower", "shownUpper", "pValue")]
  coefficients$established <- if (is.null(rows$established)) FALSE else rows$established %in% TRUE
  list(verdict = result$verdict, coefficients = coefficients, result = result)
}
