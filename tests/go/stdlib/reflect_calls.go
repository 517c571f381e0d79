package main

import (
	"fmt"
	"reflect"
)

type counter struct{ base, step int }

func (c counter) Next(times int8, rest ...string) (int, []string) {
	return c.base + c.step*int(times), rest
}
func (counter) Rescue() { fmt.Println("method recovered", recover()) }

type mixed = func(int8, float32, [3]int, string, struct{}, error) ([2]string, float32, any)

func values(items ...any) (list []reflect.Value) {
	for _, item := range items {
		list = append(list, reflect.ValueOf(item))
	}
	return list
}

func panicUnder(deferred func()) {
	defer deferred()
	panic("raised")
}

func main() {
	var target mixed = func(n int8, f float32, a [3]int, s string, _ struct{}, err error) ([2]string, float32, any) {
		return [2]string{s, err.Error()}, f * float32(n), a
	}
	relay := reflect.MakeFunc(reflect.TypeOf(target), reflect.ValueOf(target).Call).Interface().(mixed)
	fmt.Println(relay(-2, 1.25, [3]int{1, 2, 3}, "s", struct{}{}, fmt.Errorf("e")))

	c := reflect.ValueOf(counter{10, 2})
	out := c.MethodByName("Next").Call(values(int8(-1), "a", "b"))
	fmt.Println(out[0], out[1])
	method := c.Type().Method(0)
	fmt.Println(method.Type, method.Func.CallSlice(values(counter{1, 1}, int8(1), []string{"z"}))[1])

	panicUnder(c.MethodByName("Rescue").Interface().(func()))
	panicUnder(reflect.MakeFunc(reflect.TypeFor[func()](), func([]reflect.Value) []reflect.Value {
		fmt.Println("made function recovered", recover())
		return nil
	}).Interface().(func()))
}

// expect: [s e] -2.5 [1 2 3]
// expect: 8 [a b]
// expect: func(main.counter, int8, ...string) (int, []string) [z]
// expect: method recovered raised
// expect: made function recovered raised
