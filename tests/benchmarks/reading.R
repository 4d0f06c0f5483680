# Seconds that readxl takes just to read a workbook.
library(readxl)
invisible(loadNamespace("tibble"))
seconds <- system.time(sheet <- suppressWarnings(read_excel(commandArgs(TRUE)[1])))[["elapsed"]]
stopifnot(nrow(sheet) == 64907)
cat(seconds, "\n")
