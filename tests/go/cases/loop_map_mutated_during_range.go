// Checks deletion, update, growth and clear during a hot map range, using only order-independent facts.
package main

import "fmt"

const size, hot = 52000, 50000

func sweep(name string, edit func(m map[int]int, seen []int)) {
	m := map[int]int{}
	for k := 0; k < size; k++ {
		m[k] = 1
	}
	seen := make([]int, size)
	visits, sum, repeats := 0, 0, 0
	for k, v := range m {
		if k < 0 {
			continue
		}
		repeats += seen[k]
		seen[k]++
		sum += v
		if visits++; visits == hot {
			edit(m, seen)
		}
	}
	fmt.Println(name, visits, sum, repeats, len(m))
}

func main() {
	sweep("delete", func(m map[int]int, seen []int) {
		for k, n := range seen {
			if n == 0 {
				delete(m, k)
			}
		}
	})
	sweep("grow and update", func(m map[int]int, seen []int) {
		for k := range seen {
			m[-1-k] = 0
			m[k] = 10
		}
	})
	sweep("clear", func(m map[int]int, _ []int) { clear(m) })
}

// expect: delete 50000 50000 0 50000
// expect: grow and update 52000 70000 0 104000
// expect: clear 50000 50000 0 0
