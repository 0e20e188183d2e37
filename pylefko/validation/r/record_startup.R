# Starts the recorder for `pylefko record`. R sources this file at startup, because R_TESTS names it, and
# then runs the user's script as Rscript always does. Paths come in the environment, never as code.
local({
  setting <- function(name) {
    variable <- paste0("PYLEFKO_RECORD_", name)
    on.exit(Sys.unsetenv(variable))
    Sys.getenv(variable)
  }
  Sys.unsetenv("R_TESTS") # an R that the script starts is not recorded
  log <- setting("LOG")
  source(setting("RECORDER"), local = TRUE)
  start <- as.environment("pylefko:recorder")$start_recording
  detach("pylefko:recorder")
  start(setting("FOLDER"), setting("EARLIER"), .log = log)

  # Asked at exit, as the script or a profile may add the library that holds lefko3.
  reg.finalizer(baseenv(), onexit = TRUE, function(env) {
    if (!length(base::find.package("lefko3", quiet = TRUE))) base::cat("absent\n", file = log, append = TRUE)
  })
})
