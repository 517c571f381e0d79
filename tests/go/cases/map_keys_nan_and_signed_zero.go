// Checks that NaN map keys never match, that both zeros are one key, and that clear removes NaN entries.
package main

import (
	"fmt"
	"math"
)

type spot struct {
	floor int
	depth float64
}

func main() {
	nan, minusZero := math.NaN(), math.Copysign(0, -1)
	hits := map[float64]int{}
	for _, k := range []float64{nan, 0, nan, minusZero, 2.5, nan} {
		hits[k] += 10
	}
	_, found := hits[nan]
	delete(hits, nan)
	total := 0
	for _, n := range hits {
		total += n
	}
	fmt.Println(len(hits), hits[0], found, total)
	spots := map[spot]int{}
	mixed := map[any]int{}
	for _, d := range []float64{0, minusZero, nan, nan} {
		spots[spot{1, d}]++
		mixed[[1]float32{float32(d)}]++
	}
	fmt.Println(len(spots), spots[spot{1, 0}], len(mixed), mixed[[1]float32{}])
	clear(hits)
	fmt.Println(len(hits))
}

// expect: 5 20 false 60
// expect: 3 2 3 2
// expect: 0
