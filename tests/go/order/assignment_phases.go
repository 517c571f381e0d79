// An assignment evaluates all its operands, and then assigns from left to right.
package main

import "fmt"

type node struct {
	next  *node
	value int
}

type point struct{ x, y int }

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	i, s := 0, []int{0, 0}
	i, s[i] = 1, 2
	old := s
	s, s[1] = nil, 3
	fmt.Println(i, old)

	n := &node{next: &node{}}
	first := n
	n, n.value = n.next, 5
	fmt.Println(first.value, n.value)

	p, a, b := point{1, 2}, [2]int{1, 2}, [2]int{3, 4}
	p = point{p.y, p.x}
	a, b = b, a
	a = [2]int{a[1], a[0]}
	fmt.Println(p, a, b)

	m := map[string]int{}
	var missing *node
	try(func() { m["set"], missing.value = 1, 2 })
	try(func() { m["unset"] = missing.value })
	try(func() { m["divided"] /= i - 1 })
	fmt.Println(m)

	s = []int{1, 2, 3}
	s = append(s[:1], len(s), cap(s))
	s = s[len(s)-2 : len(s) : len(s)]
	fmt.Println(s, cap(s))
}

// expect: 1 [2 3]
// expect: 5 0
// expect: {2 1} [4 3] [1 2]
// expect: runtime error: invalid memory address or nil pointer dereference
// expect: runtime error: invalid memory address or nil pointer dereference
// expect: runtime error: integer divide by zero
// expect: map[set:1]
// expect: [3 3] 2
