package main

import "fmt"

func note[T any](label string, value T) T {
	fmt.Println(label)
	return value
}

func main() {
	full, empty := make(chan [2]int, 1), make(chan any)
	full <- [2]int{1, 2}
	targets := make([]any, 1)
	var ok bool
	select {
	case note("first", empty) <- note("value", 1):
	case targets[note("target", 0)], ok = <-note("second", full):
	case targets[note("unchosen", 0)] = <-empty:
	}
	fmt.Println(targets, ok)

	close(full)
	for range 2 {
		select {
		case v, ok := <-full:
			fmt.Println(v, ok)
			full = nil
			break
		default:
			fmt.Println("default")
		}
	}
}

// expect: first
// expect: value
// expect: second
// expect: target
// expect: [[1 2]] true
// expect: [0 0] false
// expect: default
