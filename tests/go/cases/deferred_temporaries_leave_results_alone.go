// Checks that temporaries and results of deferred calls never overwrite the results of the deferring function.
package main

import (
	"errors"
	"fmt"
	"strings"
)

func noisy(seed int) (string, int, error) {
	return strings.Repeat("z", seed), seed * 1000, errors.New("discarded")
}

func unnamed() (string, int, error) {
	defer noisy(3)
	return "kept", 7, nil
}

func named(fail bool) (label string, size int, err error) {
	defer func() {
		scratch := map[string][]int{"k": make([]int, 4)}
		scratch["k"] = append(scratch["k"], len(label))
		if cause := recover(); cause != nil {
			size += len(scratch["k"])
		}
	}()
	defer noisy(2)
	label, size = "draft", 10
	if fail {
		panic("stop")
	}
	return label + "ed", size + 1, nil
}

func main() {
	fmt.Println(unnamed())
	fmt.Println(named(false))
	fmt.Println(named(true))
}

// expect: kept 7 <nil>
// expect: drafted 11 <nil>
// expect: draft 15 <nil>
