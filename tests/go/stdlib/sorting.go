// Sorts of inputs with patterns, and stability beyond the reach of insertion sort.
package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
)

func main() {
	for _, pattern := range []func(int) int{
		func(i int) int { return -i },
		func(i int) int { return i % 3 },
		func(i int) int { return min(i, 150-i) },
		func(i int) int { return i * 7919 % 101 },
	} {
		keyed := make([]int, 150)
		for i := range keyed {
			keyed[i] = pattern(i)<<8 | i
		}
		byKey := func(a, b int) int { return cmp.Compare(a>>8, b>>8) }
		unstable, merged := slices.Clone(keyed), slices.Clone(keyed)
		slices.SortFunc(unstable, byKey)
		slices.SortStableFunc(merged, byKey)
		sort.SliceStable(keyed, func(i, j int) bool { return byKey(keyed[i], keyed[j]) < 0 })
		fmt.Println(slices.IsSortedFunc(unstable, byKey), slices.IsSorted(merged), slices.Equal(keyed, merged))
	}

	floats := []float64{2, math.NaN(), math.Inf(-1), -1}
	slices.Sort(floats)
	fmt.Println(floats)

	// What is inserted may lie in the part that moves.
	roomy := append(make([]int, 0, 8), 1, 2, 3, 4)
	fmt.Println(slices.Insert(roomy, 1, roomy[2:]...))
}

// expect: true true true
// expect: true true true
// expect: true true true
// expect: true true true
// expect: [NaN -Inf -1 2]
// expect: [1 3 4 2 3 4]
