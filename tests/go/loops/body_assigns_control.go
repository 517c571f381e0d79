// A three-clause loop sees what its body does to the index and the limit. A range does not.
package main

import "fmt"

var queue = []int{1}

func main() {
	var seen []int
	for i := 0; i < 10; i++ {
		seen = append(seen, i)
		i += 2
	}
	limit := 5
	for i := 0; i < limit; i++ {
		limit--
	}
	fmt.Println(seen, limit)

	s := []int{1}
	for i := 0; i < len(s); i++ {
		if s[i] < 8 {
			s = append(s, s[i]*2)
		}
	}
	for i := 0; i < len(queue)-1+1; i++ {
		if queue[i] < 9 {
			queue = append(queue, queue[i]*3)
		}
	}
	fmt.Println(s, queue)

	seen, end := nil, 10
	p := &end
	for i := 0; i < end; i++ {
		seen = append(seen, i)
		*p--
		func() { i++ }()
	}
	fmt.Println(seen)

	seen, limit = nil, 3
	for i := range limit {
		seen = append(seen, i)
		i += 10
		limit = 0
	}
	for i, v := range s {
		s = s[:0]
		seen = append(seen, v)
		i--
	}
	array := [3]int{1, 2, 3}
	for _, v := range array {
		array[2] = 0
		seen = append(seen, v)
	}
	fmt.Println(seen)
}

// expect: [0 3 6 9] 2
// expect: [1 2 4 8] [1 3 9]
// expect: [0 2 4 6]
// expect: [0 1 2 1 2 4 8 1 2 3]
