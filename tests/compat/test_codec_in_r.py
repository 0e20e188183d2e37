"""What R writes, read and written again, is the same to R."""

import pytest

from pylefko_compat import files
from pylefko_compat.codec import serialize, unserialize
from support import run_r, shared

MAKE = r"""
setClass("Rate", contains = "numeric", representation(note = "ANY"))
latin1 <- iconv("caf\u00e9", "UTF-8", "latin1")
bytes <- "\xff\xe9"; Encoding(bytes) <- "bytes"
set.seed(1)
numbers <- c(0, -0, NA, NaN, Inf, -Inf, 0.1 + 0.2, 1/3, 10^(-20:40), 123456789012345678, 1e15 + 2,
  99999.99999999999, 5e-324, 0.9557727025821805, 2.117863834895495e-11, .Machine$double.xmax,
  signif(rnorm(3000), sample(17, 3000, TRUE)) * 10^sample(-25:25, 3000, TRUE))
spelt <- function(x, n, ...) { old <- options(scipen = n, ...); on.exit(options(old)); as.character(x) }
formula <- y ~ x | z
compiled <- compiler::cmpfun(function(x, ...) { for (i in x) switch(i, a = function(y = 2) y); x })
make <- function() list(
  NULL, c(TRUE, NA), c(1L, NA), c(NA, NaN, -Inf, 0.25), c(1i, NA), as.raw(0:255), logical(), character(),
  list(), c(NA, "NA", "", " a\tb\r\n\\?'\"", "\u7a2e\U1F331", latin1, bytes, "caf\xe9"),
  1:10, 5:-5, 3e9:(3e9 + 2), sort(c(b = 2, a = 1)), as.character(1:3),
  doubles = as.character(numbers), wide = spelt(numbers, 100), narrow = spelt(numbers, -3),
  integers = as.character(c(NA, 100000L, -1000000L, 123456L)), spelt(c(1L, 100000L), -9),
  factor(c("a", NA)), data.frame(a = 1, a = 2, check.names = FALSE)[0, ], diag(2), array(0, c(2, 0, 2)),
  new("Rate", 1, note = NULL), quote(f(x, y = , g(1)[2])), expression(a, 1), pairlist(a = 1, 2), formula,
  sum, `if`, globalenv(), emptyenv(), baseenv(), .BaseNamespaceEnv, asNamespace("stats"), stats::lm,
  compiled, spelt(c(1.5, 1.5e-20), 0, OutDec = ",")
)
"""
SAVE = r"""
for (version in 2:3) {
  saveRDS(make(), paste0("xdr", version), version = version, compress = "xz")
  saveRDS(make(), paste0("ascii", version), version = version, ascii = TRUE)
  writeBin(serialize(make(), NULL, ascii = NA, version = version), paste0("hex", version))
  writeBin(serialize(make(), NULL, xdr = FALSE, version = version), paste0("native", version))
}
shared <- new.env(); shared$self <- shared; class(shared) <- "box"
shared$fixed <- 1; lockBinding("fixed", shared); makeActiveBinding("active", function() 7, shared)
delayedAssign("lazy", stop("evaluated"), assign.env = shared); lockEnvironment(shared)
again <- shared; dots <- (function(...) function() sum(...))(1, 2); pointer <- new("externalptr")
save(shared, again, dots, pointer, file = "workspace", ascii = TRUE)
"""
CHECK = r"""
for (name in commandArgs(TRUE)) {
  # Decimal ASCII keeps only 16 digits, so there R's own reading is the standard.
  expected <- if (grepl("ascii", basename(name))) readRDS(name) else make()
  name <- paste0(name, ".out")
  same <- mapply(identical, readRDS(name), expected, ignore.bytecode = FALSE)
  if (!all(same)) stop(name, " differs at ", toString(which(!same)))
  stopifnot(identical(sapply(readRDS(name), is.object), sapply(expected, is.object)))
}
load("workspace")
stopifnot(
  identical(shared, again), identical(shared$self, shared), is.object(shared), environmentIsLocked(shared),
  bindingIsLocked("fixed", shared), shared$active == 7, dots() == 3, typeof(pointer) == "externalptr",
  identical(tryCatch(shared$lazy, error = conditionMessage), "evaluated")
)
"""


def test_every_type_in_every_notation(tmp_path):
    run_r(MAKE + SAVE, cwd=tmp_path)
    paths = sorted(tmp_path.glob("*[23]"))
    assert len(paths) == 8
    for path in paths:
        found = files.read(path)
        files.write_rds(found.value, f"{path}.out", version=found.version)
    files.write_rdata(files.read(tmp_path / "workspace").objects, tmp_path / "workspace")
    run_r(MAKE + CHECK, *paths, cwd=tmp_path)


COMPARE = r"""
open <- function(path) {
  objects <- new.env()
  tryCatch(readRDS(path), error = function(e) mget(load(path, objects), objects))
}
for (path in commandArgs(TRUE)) {
  theirs <- open(path); ours <- open(basename(path))
  # Environments are identical only to themselves, so values that hold one are compared by their bytes.
  same <- if (identical(theirs, open(path))) identical(theirs, ours) else
    identical(serialize(theirs, NULL, version = 2), serialize(ours, NULL, version = 2))
  if (!same) stop(path, " differs")
}
"""


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["r-files", "compadre"])
def test_shared_files_are_identical(tmp_path, folder):
    paths = sorted(shared(folder).iterdir())
    assert paths
    for path in paths:
        found = files.read(path)
        if found.workspace:
            files.write_rdata(found.objects, tmp_path / path.name)
        else:
            files.write_rds(unserialize(serialize(found.value)), tmp_path / path.name)
    run_r(COMPARE, *paths, cwd=tmp_path)
