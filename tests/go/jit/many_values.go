// Arguments and results that do not fit in registers pass between all tiers.
package main

import "fmt"

type wide struct {
	a, b, c, d int
	x, y       float32
	name       string
}

func turn(depth int, p, q wide, f1, f2, f3, f4, f5, f6 float64) (wide, wide, float64, []int) {
	if depth == 0 {
		return p, q, f1 + 2*f2 + 3*f3 + 4*f4 + 5*f5 + 6*f6, []int{p.a, q.d}
	}
	p.a, p.x, p.name = p.a+q.d, p.x+q.y, p.name[:1]+q.name[:1]
	r, s, f, list := turn(depth-1, q, p, f2, f3, f4, f5, f6, f1+1)
	return s, r, f + 1, list
}

var indirect = turn

func main() {
	for depth := 99; depth <= 101; depth++ {
		p, q, f, list := indirect(depth, wide{1, 2, 3, 4, 0.5, 1.5, "p"}, wide{5, 6, 7, 8, 2.5, 3.5, "q"}, 1, 2, 3, 4, 5, 6)
		fmt.Println(p.a, p.c, int(p.x*2), p.name, q.a, q.b, int(q.x*2), q.name, int(f), list[0], list[1])
	}
}

// expect: 401 3 351 pq 201 6 152 qp 514 201 4
// expect: 401 3 351 pq 205 6 155 qp 521 401 8
// expect: 409 3 358 pq 205 6 155 qp 533 205 4
