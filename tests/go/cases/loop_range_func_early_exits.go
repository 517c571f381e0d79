// Checks break, labelled continue, return and defer in the hot body of a range over a function.
package main

import "fmt"

func upTo(name string, n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		i := 0
		defer func() { fmt.Println(name, "closed at", i) }()
		for i < n && yield(i) {
			i++
		}
	}
}

func search(target int) (found int) {
	for v := range upTo("search", 90000) {
		if v == target-1 {
			defer func() { fmt.Println("body defer", v, found); found++ }()
		}
		if v == target {
			return v * 2
		}
	}
	return -1
}

func main() {
	sum := 0
	for v := range upTo("plain", 90000) {
		if sum += v; v == 60000 {
			break
		}
	}
	fmt.Println(sum)
	fmt.Println(search(55000))
outer:
	for a := range upTo("outer", 5) {
		for b := range upTo("inner", 90000) {
			if b == 50000+a {
				if a == 1 {
					break outer
				}
				continue outer
			}
			sum--
		}
	}
	fmt.Println(sum)
}

// expect: plain closed at 60000
// expect: 1800030000
// expect: search closed at 55000
// expect: body defer 54999 110000
// expect: 110001
// expect: inner closed at 50000
// expect: inner closed at 50001
// expect: outer closed at 1
// expect: 1799929999
