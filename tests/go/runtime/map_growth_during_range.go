// Entries that stay are seen once, with their latest values, however the map grows.
package main

import (
	"fmt"
	"math"
)

func main() {
	m := map[int]int{}
	for i := range 50 {
		m[i] = 0
	}
	seen, stale := map[int]int{}, 0
	for k, v := range m {
		if k >= 50 {
			continue
		}
		if v != len(seen) {
			stale++
		}
		seen[k]++
		for i := range 50 {
			m[i] = len(seen)
		}
		for i := range 8 {
			m[100+k*8+i] = -1
		}
	}
	fmt.Println(len(seen), stale, len(m))

	nans := map[float64]int{math.NaN(): 1, math.NaN(): 2, math.NaN(): 4}
	sum := 0
	for _, v := range nans {
		sum += v
		for i := range 20 {
			nans[float64(i)] = 0
		}
	}
	fmt.Println(sum)
}

// expect: 50 0 450
// expect: 7
