package main

import "fmt"

func main() {
	for i, r := range "aé\xff世" {
		fmt.Println(i, r)
	}
	for i, b := range []byte("é") {
		fmt.Println(i, b)
	}
	var none *[2]int
	for i := range none {
		fmt.Println("no element is read:", i)
	}
	var last struct{ key, value any }
	for last.key, last.value = range map[string][2]int{"k": {1, 2}} {
	}
	fmt.Println(last)

	c := make(chan [2]string, 2)
	c <- [2]string{"a", "b"}
	c <- [2]string{"c", "d"}
	close(c)
	for pair := range c {
		fmt.Println(pair)
	}

	x, i := []int{0, 0, 0}, 2
	for i, x[i] = range []int{4, 5} {
	}
	fmt.Println(i, x)
}

// expect: 0 97
// expect: 1 233
// expect: 3 65533
// expect: 4 19990
// expect: 0 195
// expect: 1 169
// expect: no element is read: 0
// expect: no element is read: 1
// expect: {k [1 2]}
// expect: [a b]
// expect: [c d]
// expect: 1 [5 0 4]
