// Every way out of a range over a function, and the checks on iterators that misbehave.
package main

import "fmt"

func count(n int) func(func(int) bool) {
	return func(yield func(int) bool) {
		defer fmt.Print("end ")
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

func find(wanted int) (int, [2]int) {
	defer fmt.Print("outer ")
	for i := range count(3) {
		for j := range count(3) {
			if i*3+j == wanted {
				defer fmt.Print("deferred in body ")
				return wanted, [2]int{i, j}
			}
		}
	}
	return -1, [2]int{}
}

func jumps() {
rows:
	for i := range count(9) {
		for j := range count(9) {
			switch {
			case j == 0:
				continue
			case i == 0:
				continue rows
			case i == 2:
				goto done
			}
			break
		}
		fmt.Print("row ", i, " ")
	}
	fmt.Print("skipped ")
done:
	fmt.Println("done")
}

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	fmt.Println(find(4))
	jumps()
	try(func() {
		for range func(yield func() bool) { yield(); yield() } {
			break
		}
	})
	try(func() {
		var saved func() bool
		for range func(yield func() bool) { saved = yield } {
		}
		saved()
	})
	try(func() {
		for range func(yield func() bool) { try(func() { yield() }) } {
			panic("in body")
		}
	})
	try(func() {
		for range func(yield func() bool) { try(func() { yield() }); yield() } {
			panic("in body")
		}
	})
}

// expect: end end end deferred in body outer 4 [1 1]
// expect: end end row 1 end end done
// expect: runtime error: range function continued iteration after function for loop body returned false
// expect: runtime error: range function continued iteration after whole loop exit
// expect: in body
// expect: runtime error: range function recovered a loop body panic and did not resume panicking
// expect: in body
// expect: runtime error: range function continued iteration after loop body panic
