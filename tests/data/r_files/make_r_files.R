# Writes the R files of this folder: Rscript make_r_files.R (needs the package bit64).
base <- data.frame(
  Branch = c("North", "South", "East", "West"),
  Staff = c(12.5, 20, 9, 15.5),
  Loans = c(310L, 402L, 265L, NA)
)

kinds <- base
kinds$Big <- bit64::as.integer64(c("8000000000", "-3", NA, "0"))
kinds$Region <- factor(c("b", NA, "a", "b"))
kinds$Open <- c(TRUE, FALSE, NA, TRUE)
kinds$Day <- as.Date(c("1969-12-31", "2024-02-29", NA, "2021-01-01"))
kinds$Moment <- as.POSIXct("2024-07-01", tz = "Asia/Tokyo") + c(0, 5400, NA, 86400)
kinds$Pair <- cbind(low = 1:4, high = 5:8)
kinds$Plain <- matrix(c(1.5, 2:8), 4)
kinds$Nested <- data.frame(Inner = c(4, 3, 2, 1))
kinds$List <- list(1, "a", 1:3, NULL)
kinds$Bytes <- as.raw(1:4)
kinds$Parsed <- strptime(rep("2024-01-01", 4), "%Y-%m-%d", tz = "UTC")

bytes <- as.raw(0:255)
compiled <- compiler::cmpfun(function(x, ...) x + 1)
from_base <- base::identity
store <- new.env()
fit <- list(formula = Loans ~ Staff, call = quote(lm(y ~ x, data = base)))
subset <- base[c(1, 3, 4), ]
shuffled <- base[c(2, 1, 4, 3), ]
named <- matrix(1:6, 3, dimnames = list(c("a", "b", "c"), c("x", "x")))
environment(fit$formula) <- store
save(
  bytes, compiled, from_base, store, fit, kinds, subset, shuffled, named,
  file = "unusual_objects.RData"
)
