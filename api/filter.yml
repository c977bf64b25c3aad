# These take and give the F# library's values, which C#'s syntax would garble.
apiRules:
  - exclude:
      uidRegex: \.(FSharp\w+|OrToolsBackend)$
      type: Type
