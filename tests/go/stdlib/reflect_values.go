package main

import (
	"fmt"
	"reflect"
)

type inner struct{ Depth int8 }

type record struct {
	Name string `json:"name,omitempty"`
	*inner
	Scores map[string]float32
	hidden int
}

type ring struct{ next *ring }

func attempt(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	r := record{inner: &inner{-3}}
	v := reflect.ValueOf(&r).Elem()
	v.Field(0).SetString("set")
	v.FieldByName("Scores").Set(reflect.MakeMap(v.Field(2).Type()))
	v.Field(2).SetMapIndex(reflect.ValueOf("k"), reflect.ValueOf(float32(1.5)))
	fmt.Println(r.Name, r.Scores, v.FieldByName("Depth").Interface(), v.Type().Field(0).Tag.Get("json"))
	attempt(func() { v.Field(3).SetInt(1) })
	attempt(func() { reflect.ValueOf(r).Field(0).SetString("") })
	attempt(func() { v.Field(0).Int() })

	pair := reflect.StructOf([]reflect.StructField{{Name: "A", Type: reflect.TypeFor[[]int]()}})
	fmt.Println(pair == reflect.TypeOf(struct{ A []int }{}), reflect.ArrayOf(2, reflect.PointerTo(pair)))
	list := reflect.Append(reflect.Zero(reflect.TypeFor[[]any]()), reflect.ValueOf(1), reflect.ValueOf("x"))
	fmt.Println(list, reflect.ValueOf(300).Convert(reflect.TypeFor[int8]()), reflect.ValueOf("é").Convert(reflect.TypeFor[[]rune]()))

	a, b := &ring{}, &ring{&ring{}}
	a.next, b.next.next = a, b
	fmt.Println(reflect.DeepEqual(a, b), reflect.DeepEqual([]int{}, []int(nil)), reflect.DeepEqual(r, r))

	c := make(chan [2]int, 1)
	fmt.Println(reflect.ValueOf(c).TrySend(reflect.ValueOf([2]int{4, 5})))
	fmt.Println(reflect.Select([]reflect.SelectCase{{Dir: reflect.SelectDefault}, {Dir: reflect.SelectRecv, Chan: reflect.ValueOf(c)}}))
}

// expect: set map[k:1.5] -3 name,omitempty
// expect: reflect: reflect.Value.SetInt using value obtained using unexported field
// expect: reflect: reflect.Value.SetString using unaddressable value
// expect: reflect: call of reflect.Value.Int on string Value
// expect: true [2]*struct { A []int }
// expect: [1 x] 44 [233]
// expect: true false true
// expect: true
// expect: 1 [4 5] true
