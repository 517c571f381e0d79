// Methods with type parameters of their own, called, promoted, bound and deferred.
package main

import (
	"fmt"
	"reflect"
	"strconv"
)

type List[T any] []T

func (l List[T]) Map[R any](f func(T) R) (out List[R]) {
	for _, x := range l {
		out = append(out, f(x))
	}
	return out
}

func (l *List[T]) Show[Label any](label Label) { fmt.Println(label, *l) }

func (l List[T]) Len() int { return len(l) }

type Named struct{ *List[int] }

func twice[T any](x T) [2]T { return [2]T{x, x} }

func nested[T any](l List[T]) any { return l.Map(twice).Map(twice) }

func main() {
	l := List[int]{1, 2}
	defer l.Show("deferred")
	fmt.Printf("%q\n", l.Map(strconv.Itoa))
	Named{&l}.Show(1.5)
	bound := l.Map[bool]
	l = append(l, 3)
	fmt.Println(bound(func(n int) bool { return n > 1 }))
	var show func(Named, rune) = Named.Show
	show(Named{&l}, 'a')
	fmt.Printf("%T\n", nested(l))
	fmt.Println(reflect.TypeOf(&l).NumMethod())
}

// expect: ["1" "2"]
// expect: 1.5 [1 2]
// expect: [false true]
// expect: 97 [1 2 3]
// expect: main.List[[2][2]int]
// expect: 1
// expect: deferred [1 2 3]
