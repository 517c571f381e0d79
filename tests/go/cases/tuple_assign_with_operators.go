// Checks that a tuple assignment evaluates every operand before it stores any result.
package main

import "fmt"

type vec struct{ x, y int }

func main() {
	v := vec{7, 3}
	for turn := 0; turn < 4; turn++ {
		v.x, v.y = -v.y, v.x
		fmt.Println("turn", turn, v.x, v.y)
	}
	hi, lo := 1071, 462
	for lo != 0 {
		hi, lo = lo, hi%lo
	}
	fmt.Println("gcd", hi)
	on, off, mask, prev := true, true, uint8(0x0f), uint8(1)
	on, off, mask, prev = !off, on, ^prev, mask<<1
	fmt.Println(on, off, mask, prev)
	cells, at := []int{10, 20, 30}, 0
	at, cells[at] = at+2, -cells[at+1]
	fmt.Println(at, cells)
	left, right := "ab", "cd"
	left, right = right+left, left+"!"
	fmt.Println(left, right)
}

// expect: turn 0 -3 7
// expect: turn 1 -7 -3
// expect: turn 2 3 -7
// expect: turn 3 7 3
// expect: gcd 21
// expect: false true 254 30
// expect: 2 [-20 20 30]
// expect: cdab ab!
