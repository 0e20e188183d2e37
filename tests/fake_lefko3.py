"""A tiny R package named lefko3, written for these tests, for machines without the real one."""

import functools
import shutil
import subprocess

from support import need

VERSION = "0.0.1"
_DESCRIPTION = f"""Package: lefko3
Version: {VERSION}
Title: A Stand-In for Tests
Description: A few functions that are called in the ways that the real ones are.
License: Unlimited
Author: pylefko
Maintainer: pylefko <pylefko@example.org>
"""
_NAMESPACE = """
export(lambda3, toy_model, lmean, slambda3, twice_lambda, overwrite, verticalize3, name_of, optional)
export(quietly, noisy, tidy, crash, summary.lefkoMat)
S3method(lambda3, matrix)
S3method(lambda3, lefkoMat)
S3method(summary, lefkoMat)
"""
_CODE = """
lambda3 <- function(mpm, ...) UseMethod("lambda3")
lambda3.matrix <- function(mpm, force_sparse = "auto", ...) max(Re(eigen(mpm)$values))
lambda3.lefkoMat <- function(mpm, style = "A", force_sparse = "auto", ...) vapply(mpm[[style]], lambda3, 0)

toy_model <- function(matrices) structure(list(A = matrices), class = "lefkoMat")
lmean <- function(mats, matsout = "all") toy_model(list(Reduce(`+`, mats$A) / length(mats$A)))
twice_lambda <- function(mpm) 2 * lefko3::lambda3(mpm)
slambda3 <- function(mpm, times = 10, tweights = NULL) mean(sample(lambda3(mpm), times, TRUE, tweights))
summary.lefkoMat <- function(object, colsums = TRUE, ...) {
  cat("A model of", length(object$A), "matrices\\n")
  invisible(length(object$A))
}

# Without a compiler, only an environment can be changed in place.
overwrite <- function(box) box$value <- box$value + 1
verticalize3 <- function(data) length(data)
name_of <- function(data, column) paste(deparse(substitute(data)), deparse(substitute(column)), length(data))
optional <- function(first, second) if (missing(second)) "missing" else "given"
quietly <- function(x) invisible(x)
noisy <- function(x) {
  if (x < 0) stop("negative")
  warning("careful")
  x
}
tidy <- function(x, ...) {
  on.exit(x <- NULL)
  return(x + sum(...))
}
crash <- function() quit("no", status = 70, runLast = FALSE)
"""


def fake_library(tmp_path_factory):
    """A library that holds the package, built once a session. Put it in ``R_LIBS``."""
    need(shutil.which("Rscript"), "R")
    return _install(tmp_path_factory.getbasetemp())


@functools.cache
def _install(folder):
    source, library = folder / "fake_source", folder / "fake_library"
    (source / "R").mkdir(parents=True)
    library.mkdir()
    for name, text in {"DESCRIPTION": _DESCRIPTION, "NAMESPACE": _NAMESPACE, "R/code.R": _CODE}.items():
        (source / name).write_text(text, encoding="utf-8")
    options = ["--no-docs", "--no-test-load", "--no-byte-compile", f"--library={library}"]
    done = subprocess.run(
        [shutil.which("R"), "CMD", "INSTALL", *options, source], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return library
