# The two cases beside this file, in order: pylefko record calls.R -o cases
library(lefko3)
set.seed(3)
stages <- sf_create(1:3, c("a", "b", "c"), repstatus = c(0, 1, 1), matstatus = c(0, 1, 1))
typical <- matrix(c(0.1, 0.3, 0.04, 0.8, 0.4, 0.2, 2, 0.06, 0.7), 3)
mats <- lapply(1:8, function(year) typical * exp(rnorm(9, 0, 0.3)))
model <- create_lM(mats, stages, patchorder = rep(c("p", "q"), each = 4), yearorder = rep(1:4, 2))
dense <- ltre3(model, sna_ltre = TRUE, tol = 0.05)
sparse <- ltre3(model, sna_ltre = TRUE, tol = 0.05, sparse = "yes")
