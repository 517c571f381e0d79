// Checks type inference through variadic parameters whose element type is itself composite.
package main

import "fmt"

func flatten[E any](groups ...[]E) (all []E) {
	for _, group := range groups {
		all = append(all, group...)
	}
	return all
}

func overlay[K comparable, V any](layers ...map[K]V) map[K]V {
	merged := map[K]V{}
	for _, layer := range layers {
		for k, v := range layer {
			merged[k] = v
		}
	}
	return merged
}

func pipe[T any](seed T, stages ...func(T) T) T {
	for _, stage := range stages {
		seed = stage(seed)
	}
	return seed
}

func main() {
	fmt.Println(flatten([]int{1, 2}, nil, []int{3}))
	grid := [][]float64{{0.5}, {1.5, 2.5}}
	fmt.Println(flatten(grid...), len(flatten(grid)))
	fmt.Println(overlay(map[string]bool{"a": true, "b": true}, map[string]bool{"b": false}))
	halve := func(f float64) float64 { return f / 2 }
	fmt.Println(pipe(5, halve, halve))
}

// expect: [1 2 3]
// expect: [0.5 1.5 2.5] 2
// expect: map[a:true b:false]
// expect: 1.25
