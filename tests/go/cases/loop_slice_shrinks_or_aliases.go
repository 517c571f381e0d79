// Checks that a hot loop sees its slice shrink, move or overlap, so no length, base or element is cached.
package main

import "fmt"

func drain(view, alias *[]int) (at int) {
	defer func() { fmt.Println("drain:", recover()) }()
	for n := len(*view); at < n; at++ {
		if at == 60000 {
			*alias = (*alias)[:60005]
		}
		(*view)[at]++
	}
	return at
}

func addFirst(dst, src []int) {
	for i := range dst {
		dst[i] += src[0]
	}
}

func main() {
	backing := make([]int, 70000)
	view, other := backing, backing
	fmt.Println(drain(&view, &other))
	fmt.Println(drain(&view, &view), backing[60003:60007])

	addFirst(backing, backing[65000:])
	fmt.Println("overlap", backing[64999:65003])

	old := make([]int, 60010)
	cur := old
	for i := 0; i < len(cur); i++ {
		if i == 60002 {
			cur = append([]int(nil), cur[:60004]...)
		}
		cur[i] = i
	}
	fmt.Println("moved", old[60000:60005], cur[60000:])
}

// expect: drain: <nil>
// expect: 70000
// expect: drain: runtime error: index out of range [60005] with length 60005
// expect: 60005 [2 2 1 1]
// expect: overlap [2 2 3 3]
// expect: moved [60000 60001 0 0 0] [60000 60001 60002 60003]
