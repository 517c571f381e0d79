// Tables of constants are copied from the image, and the rest is filled in.
package main

import "fmt"

type entry struct {
	name   string
	weight float32
	small  int8
	next   *entry
}

func table(n int8) []entry {
	return []entry{{"a", 0.5, -1, nil}, {"b", 1.5, n, &entry{name: "c"}}, 3: {"d", 2.5, -3, nil}}
}

func main() {
	first := table(2)
	first[0].name = "changed"
	for _, e := range table(7) {
		fmt.Println(e.name, e.weight, e.small, e.next != nil)
	}
	fmt.Println([...]int16{-1, 2, -3, 4, 9: -5, 6, -7, 8, 9}, map[[2]int][]*entry{{1, 2}: {{name: "e"}}}[[2]int{1, 2}][0].name)

	s := append([]int{1, 2, 3}[:1], make([]int, len(first)-2)...)
	fmt.Println(s, append([]byte("a"), "bc"...), *new(len(s) + 1), [2]int(s), *(*[1]int)(s))
}

// expect: a 0.5 -1 false
// expect: b 1.5 7 true
// expect:  0 0 false
// expect: d 2.5 -3 false
// expect: [-1 2 -3 4 0 0 0 0 0 -5 6 -7 8 9] e
// expect: [1 0 0] [97 98 99] 4 [1 0] [1]
