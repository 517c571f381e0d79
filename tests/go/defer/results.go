// Results of every form survive a recovered panic.
package main

import "fmt"

func fail() { panic("late") }

func unnamed() (int, string, [2]int) {
	defer func() { recover() }()
	defer fail()
	return 1, "two", [2]int{3, 4}
}

func named() (n int, array [2]int, untouched float64) {
	defer func() {
		recover()
		n++
		array[1] = n
	}()
	n, array[0], untouched = 5, 9, 1.5
	panic("early")
}

func swapped() (a, b [2]int) {
	a[0], b[0] = 1, 2
	return b, a
}

type big [3]int

func (b big) show(label string, more ...int) { fmt.Println(label, b, more) }

func arguments() {
	b, m := big{1}, map[any]int{1: 1, 2: 2}
	defer fmt.Println(m)
	defer delete(m, 1)
	defer b.show("as it was", b[0])
	b[0] = 2
}

func main() {
	fmt.Println(unnamed())
	fmt.Println(named())
	fmt.Println(swapped())
	arguments()
}

// expect: 1 two [3 4]
// expect: 6 [9 6] 1.5
// expect: [2 0] [1 0]
// expect: as it was [1 0 0] [1]
// expect: map[2:2]
