// recover acts only in a function that the panic itself called.
package main

import (
	"fmt"
)

type guard struct{ name string }

func (g guard) catch() { fmt.Println(g.name, recover()) }

func helper() any { return recover() }

func try(setUp func() func()) {
	defer func() { fmt.Println("left over:", recover()) }()
	defer setUp()()
	panic("boom")
}

func main() {
	try(func() func() { return func() { fmt.Println("helper", helper()) } })
	try(func() func() { return guard{"method value"}.catch })
	try(func() func() { return interface{ catch() }(&guard{"interface"}).catch })
	try(func() func() { return func() { defer recover() } })
	try(func() func() {
		return func() {
			func() {
				defer func() { fmt.Println("nested", recover()) }()
				panic("inner")
			}()
			fmt.Println("then", recover(), recover())
		}
	})
}

// expect: helper <nil>
// expect: left over: boom
// expect: method value boom
// expect: left over: <nil>
// expect: interface boom
// expect: left over: <nil>
// expect: left over: <nil>
// expect: nested inner
// expect: then boom <nil>
// expect: left over: <nil>
