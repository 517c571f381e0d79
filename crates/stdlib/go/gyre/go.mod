module gyre

go 1.23
