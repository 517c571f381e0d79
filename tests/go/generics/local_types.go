// A type declared in a generic function is distinct in each instantiation.
package main

import "fmt"

type Box[T any] struct{ V T }

func local[T any]() (any, any, any) {
	type plain struct{}
	type pair[U any] struct {
		t T
		u U
	}
	type same = []T
	return plain{}, pair[same]{}, Box[plain]{}
}

func (Box[E]) inner() any {
	type node struct {
		next *node
		e    E
	}
	return node{}
}

func main() {
	a, b, c := local[int]()
	again, _, _ := local[int]()
	other, _, _ := local[string]()
	fmt.Println(a == again, a == other)
	fmt.Printf("%T %T %T\n", a, b, c)
	fmt.Printf("%T %+v\n", Box[bool]{}.inner(), Box[bool]{}.inner())
}

// expect: true false
// expect: main.plain[int] main.pair[int;[]int] main.Box[main.plain[int]·1]
// expect: main.node[bool] {next:<nil> e:false}
