// A recovered panic unwinds compiled frames over several stack segments, and keeps the caller's registers.
package main

import "fmt"

func dive(depth int, divisor int) int {
	if depth == 0 {
		return 1 / divisor
	}
	return dive(depth-1, divisor) + 1
}

func guarded(divisor int) (result int, half float64) {
	defer func() {
		if recover() != nil {
			result, half = -1, 0.5
		}
	}()
	return dive(20000, divisor), 0
}

func main() {
	done := make(chan bool)
	go func() {
		a, b, c := 1, 2, 3.0
		for i := range 6 {
			result, half := guarded(i % 2)
			a, b, c = a+result, b*3+i, c+half
		}
		fmt.Println(a, b, int(c*2))
		done <- true
	}()
	<-done
}

// expect: 60001 1637 9
