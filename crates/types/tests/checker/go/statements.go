package main

func switches(n int, s []int, x any, e error) {
	switch n {
	case 1, 2:
	case 1 + 1: /* ERROR "duplicate case 1 + 1 (constant 2 of type int) in expression switch" */
	case "a": /* ERROR "invalid case "a" in switch on n (mismatched types untyped string and int)" */
	default:
	default: /* ERROR "multiple defaults" */
	}
	switch x {
	case 1, 1.0, "1":
	}
	switch s {
	case nil:
	case s: /* ERROR "slice can only be compared to nil" */
	}
	switch {
	case n: /* ERROR "mismatched types int and bool" */
	}
	switch v := e.(type) {
	case nil, interface{ Timeout() bool }:
		_ = v.Error
	case nil: /* ERROR "duplicate case nil in type switch" */
	case int: /* ERROR "impossible type switch case: int" */
	}
	switch n.(type) { /* ERROR "is not an interface" */
	}
}

func ranges(n uint8, c chan int, out chan<- int, pairs func(func(int, string) bool), list func(func(...int) bool)) {
	for i := range n {
		var _ uint8 = i
	}
	for n = range 256 { /* ERROR "overflows" */
	}
	for _, v := range c { /* ERROR "permits only one iteration variable" */
	}
	for range out { /* ERROR "receive from send-only channel" */
	}
	for k, v := range pairs {
		_ = v[k]
	}
	for range list { /* ERROR "cannot be variadic" */
	}
	for range 1.5 { /* ERROR "cannot range over 1.5" */
	}
}

func simple(n int, c chan int, in <-chan int) {
	n + 1 /* ERROR "n + 1 (value of type int) is not used" */
	<-c
	in <- 1 /* ERROR "cannot send to receive-only channel" */
	c <- "" /* ERROR "as int value in send" */
	if n {  /* ERROR "non-boolean condition in if statement" */
	}
	defer recover()
	defer len(c) /* ERROR "defer discards result of len(c)" */
	go int(n)    /* ERROR "go requires function call, not conversion" */
	select {
	case n = <-c:
	case c <- n:
	case n = 1: /* ERROR "select case must be send or receive" */
	}
}
