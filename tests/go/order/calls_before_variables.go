// Calls and receives happen from left to right, and variables are read after them.
package main

import "fmt"

var x int

func bump() int {
	x++
	return x
}

func pair() (int, int) { return x, bump() }

func main() {
	fmt.Println(x, bump(), x, bump())
	fmt.Println(x + bump())
	x += bump()
	fmt.Println([]int{x, bump()})
	fmt.Println(pair())

	m := map[int]int{}
	m[x] += bump()
	fmt.Println(m)

	s := []int{1}
	grow := func() int {
		s = append(s, 2)
		return 0
	}
	fmt.Println(len(s), s[:], grow(), s)
	fmt.Println(x > 0 && bump() > 0, x, x < 0 && bump() > 0)
}

// expect: 2 1 2 2
// expect: 6
// expect: [9 9]
// expect: 10 10
// expect: map[11:11]
// expect: 1 [1] 0 [1 2]
// expect: true 12 false
