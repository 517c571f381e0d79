// go 1.12

package main

type List[T interface{}] []T /* ERROR "type parameter requires go1.18 or later (-lang was set to go1.12; check go.mod)" */
type Inner struct{ x int }
type Outer struct{ Inner }

func features(n int, s []int, seq func(func() bool)) {
	var _ any     /* ERROR "predeclared any requires go1.18" */
	_ = 1_000     /* ERROR "underscore in numeric literal requires go1.13" */
	_ = 1 << n    /* ERROR "signed shift count requires go1.13" */
	_ = [1]int(s) /* ERROR "conversion of slice to array requires go1.20" */
	_ = min(n, 1) /* ERROR "built-in min requires go1.21" */
	for range n { /* ERROR "requires go1.22" */
	}
	for range seq { /* ERROR "requires go1.23" */
	}
	_ = new(n)      /* ERROR "new(n) requires go1.26" */
	_ = Outer{x: 1} /* ERROR "requires go1.27" */
}
