// Every form of counted loop, with its empty and one-iteration cases.
package main

import "fmt"

func up(from, to int) (n, last int) {
	for i := from; i < to; i++ {
		n, last = n+1, i
	}
	return
}

func upInclusive(from, to int) (n, last int) {
	for i := from; to >= i; i += 1 {
		n, last = n+1, i
	}
	return
}

func down(from, to int) (n, last int) {
	for i := from; i > to; i-- {
		n, last = n+1, i
	}
	return
}

func downInclusive(from, to int) (n, last int) {
	for i := from; i >= to; i-- {
		n, last = n+1, i
	}
	return
}

func main() {
	for _, bounds := range [][2]int{{0, 0}, {0, 1}, {-2, 3}, {5, 0}} {
		low, high := bounds[0], bounds[1]
		a, b := up(low, high)
		c, d := upInclusive(low, high)
		e, f := down(high, low)
		g, h := downInclusive(high, low)
		fmt.Println(a, b, c, d, e, f, g, h)
	}

	n := 0
	for i := uint64(1<<63 - 2); i < 1<<63+2; i++ {
		n++
	}
	fmt.Println("unsigned across the sign bit:", n)

	i := 0
	for i < 5 {
		n += i
		i++
	}
	fmt.Println("step in the body:", n, i)

	skipped := false
	for i, n = 0, 0; i < 3; {
		n++
		if !skipped {
			skipped = true
			continue
		}
		i++
	}
	fmt.Println("continue skips a step in the body:", n)
}

// expect: 0 0 1 0 0 0 1 0
// expect: 1 0 2 1 1 1 2 0
// expect: 5 2 6 3 5 -1 6 -2
// expect: 0 0 0 0 0 0 0 0
// expect: unsigned across the sign bit: 4
// expect: step in the body: 14 5
// expect: continue skips a step in the body: 4
