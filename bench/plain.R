# The plain arithmetic repeat-sales index from a CSV, as an R user would write it.
# Usage: Rscript plain.R FILE [rsmatrix]
# The package rsmatrix builds the matrices if it is named. Otherwise they are built here.
suppressPackageStartupMessages({
  library(data.table)
  library(Matrix)
})
setDTthreads(0)

sales <- fread(commandArgs(TRUE)[1])
sales <- sales[property_type == "single_family" & price > 10000]
setorder(sales, property_id, sale_date, -price)
sales <- unique(sales, by = c("property_id", "sale_date"))
sales[, `:=`(month = 12L * year(sale_date) + month(sale_date) - 1L, day = mday(sale_date))]
sales[, c("id1", "month1", "day1", "price1") := shift(.(property_id, month, day, price))]
pairs <- sales[id1 == property_id & price < 10 * price1 & price1 < 10 * price &
                 (month - month1 > 6 | month - month1 == 6 & day >= day1)]

start <- min(sales$month)
if (identical(commandArgs(TRUE)[2], "rsmatrix")) {
  matrices <- with(pairs, rsmatrix::rs_matrix(month, month1, price, price1, sparse = TRUE))
  z <- matrices("Z")
  beta <- solve(crossprod(z, matrices("X")), crossprod(z, matrices("Y")))
} else {
  rows <- rep(seq_len(nrow(pairs)), 2)
  columns <- c(pairs$month1, pairs$month) - start + 1
  x <- sparseMatrix(rows, columns, x = c(-pairs$price1, pairs$price))
  z <- sparseMatrix(rows, columns, x = rep(c(-1, 1), each = nrow(pairs)))
  zx <- as.matrix(crossprod(z, x))
  beta <- solve(zx[-1, -1], -zx[-1, 1])
}
level <- 100 / c(1, as.numeric(beta))
months <- start + seq_along(level) - 1
fwrite(data.table(series = "plain", period = sprintf("%d-%02d", months %/% 12, months %% 12 + 1), value = level))
