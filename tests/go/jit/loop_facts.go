// An extracted loop may assume only what holds on every entry.
package main

import "fmt"

func sum(items []int, from int) (total int) {
	defer func() {
		if recover() != nil {
			total = -total
		}
	}()
	for i := from; i < len(items); i++ {
		if i != from && i != from+1 {
			total += items[i]
		}
		total++
	}
	return total
}

func main() {
	items := []int{1, 2, 3, 4, 5, 6}
	fmt.Println(sum(items, 0), sum(items, -5))

	scale, same := 3, 3
	for round := range 3 {
		total := 0
		for i := 0; i < 10; i++ {
			total += i*scale - same
			if round == 2 && i == 5 && total > 0 {
				i, total = -4, -1000
			}
		}
		fmt.Println(total)
		scale += round
	}
}

// expect: 24 -2
// expect: 105
// expect: 105
// expect: -883
