// Method values, method expressions and promoted methods, for each form of receiver.
package main

import "fmt"

type small float64

func (s small) Get() any { return float64(s) }

type large [3]int

func (l large) Get() any   { l[0]++; return l[0] }
func (l *large) Set(n int) { l[0] = n }

type getter interface{ Get() any }

type outer struct {
	pad int
	*large
}

type boxed struct{ getter }

type list[T any] []T

func (l list[T]) Get() any { return l[0] }

func get[T getter](value T) any { return value.Get() }

var nilSmall getter = (*small)(nil)

func main() {
	l := large{1}
	for _, g := range []getter{small(1.5), l, &l, outer{large: &l}, &outer{large: &l}, boxed{l}, list[string]{"a"}} {
		fmt.Println(g.Get(), g.Get(), getter.Get(g), get(g))
	}

	bound, set := l.Get, outer{large: &l}.Set
	set(7)
	fmt.Println(bound(), bound(), large.Get(l), (*large).Get(&l), outer.Get(outer{large: &l}), get(&l))

	defer func() { fmt.Println(recover()) }()
	nilSmall.Get()
}

// expect: 1.5 1.5 1.5 1.5
// expect: 2 2 2 2
// expect: 2 2 2 2
// expect: 2 2 2 2
// expect: 2 2 2 2
// expect: 2 2 2 2
// expect: a a a a
// expect: 2 2 8 8 8 8
// expect: value method main.small.Get called using nil *small pointer
