// A Method.Func takes each kind of receiver, and may recover as if it were called directly.
package main

import (
	"fmt"
	"reflect"
)

type (
	empty  struct{}
	number float32
	pair   struct {
		a int8
		b string
	}
	table [3]int
)

func (e empty) Show(n int) string  { return fmt.Sprint(e, n) }
func (x number) Show(n int) string { return fmt.Sprint(x, n) }
func (p pair) Show(n int) string   { return fmt.Sprint(p, n) }
func (t table) Show(n int) string  { return fmt.Sprint(t, n) }
func (p pair) Stop()               { fmt.Println(p.b, recover()) }

func main() {
	for i, v := range []any{empty{}, number(1.5), pair{-2, "b"}, &pair{3, "c"}, table{4, 5, 6}} {
		show := reflect.TypeOf(v).Method(0).Func
		fmt.Println(show.Call([]reflect.Value{reflect.ValueOf(v), reflect.ValueOf(i)})[0])
	}
	defer reflect.TypeFor[pair]().Method(1).Func.Interface().(func(pair))(pair{b: "caught"})
	panic("boom")
}

// expect: {} 0
// expect: 1.5 1
// expect: {-2 b} 2
// expect: {3 c} 3
// expect: [4 5 6] 4
// expect: caught boom
