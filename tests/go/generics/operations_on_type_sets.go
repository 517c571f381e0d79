// One operation on a type parameter may be a different one for each type argument.
package main

import (
	"fmt"
	"unsafe"
)

func tail[T ~string | ~[]byte](s T) (T, byte, []byte, string) {
	buffer := make([]byte, 2)
	copy(buffer, s)
	return s[1:], s[0], append(buffer, s...), string(s)
}

func second[T [2]int | *[3]int | []int](s T) (int, int) {
	s[1]++
	return s[1], len(s)
}

func convert[To, From ~int8 | ~uint16 | ~float64](x From) To { return To(x) }

func sizes[T any]() (uintptr, uintptr) {
	var s struct {
		flag bool
		t    T
	}
	return unsafe.Sizeof(s), unsafe.Offsetof(s.t)
}

func literal[P *struct{ n int }]() []P { return []P{{n: 1}} }

func emptied[T map[int]int | []int](c T) T {
	clear(c)
	return c
}

func main() {
	fmt.Println(tail("abc"))
	fmt.Println(tail([]byte("abc")))
	fmt.Println(second([2]int{1, 2}))
	fmt.Println(second(&[3]int{1, 2}))
	fmt.Println(second([]int{1, 2, 3, 4}))
	fmt.Println(convert[uint16](int8(-1)), convert[int8](2.75), convert[float64](uint16(9)))
	fmt.Println(sizes[int16]())
	fmt.Println(sizes[string]())
	fmt.Println(*literal()[0], emptied(map[int]int{1: 1}), emptied([]int{1}))
}

// expect: bc 97 [97 98 97 98 99] abc
// expect: [98 99] 97 [97 98 97 98 99] abc
// expect: 3 2
// expect: 3 3
// expect: 3 4
// expect: 65535 2 9
// expect: 4 2
// expect: 24 8
// expect: {1} map[] [0]
