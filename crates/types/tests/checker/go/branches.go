package main

func labels(n int) {
unused: /* ERROR "label unused defined and not used" */
outer:
	for {
	inner:
		switch {
		case n > 0:
			continue outer
		case n > 1:
			break inner
		case n > 2:
			continue inner /* ERROR "invalid continue label inner" */
		}
		func() {
			break outer /* ERROR "break label not defined: outer" */
		}()
	}
outer: /* ERROR "label outer already defined" */
	break        /* ERROR "break is not in a loop, switch, or select" */
	continue     /* ERROR "continue is not in a loop" */
	goto nowhere /* ERROR "label nowhere not defined" */
}

func gotos(n int) {
back:
	goto over /* ERROR "goto over jumps over declaration of x" */
	x := n
over:
	goto into /* ERROR "goto into jumps into block" */
	if x > 0 {
	into:
		goto back
	}
}

func fallthroughs(n int, x any) {
	switch n {
	case 0:
		fallthrough
	case 1:
		if n > 0 {
			fallthrough /* ERROR "fallthrough statement out of place" */
		}
	default:
		fallthrough /* ERROR "cannot fallthrough final case in switch" */
	}
	switch x.(type) {
	case int:
		fallthrough /* ERROR "cannot fallthrough in type switch" */
	default:
	}
}

func terminates(n int) int {
	switch {
	case n > 0:
		for {
			select {
			default:
				break
			}
		}
	case n < 0:
		select {}
	default:
		panic(n)
	}
}

func breaks() int {
loop:
	for {
		select {
		default:
			break loop
		}
	}
} /* ERROR "missing return" */

func noElse(n int) int {
	if n > 0 {
		return 1
	}
} /* ERROR "missing return" */

func shadowedPanic(panic func(int)) int {
	panic(1)
} /* ERROR "missing return" */
