// Checks that %T, %+v and %#v show declared type names and unexported fields.
package main

import "fmt"

type kelvin float64

type probe struct {
	Site string
	temp kelvin
}

type route []probe

type slot[T any] struct{ Held T }

func main() {
	p := probe{"ridge", 271.5}
	things := []any{p, &p, p.temp, route{p}, map[string]kelvin{}, slot[kelvin]{3}, [2]*probe{}, func(kelvin) error { return nil }}
	for _, thing := range things {
		fmt.Printf("%T\n", thing)
	}
	fmt.Printf("%+v\n", p)
	fmt.Printf("%#v\n", route{p})
	fmt.Printf("%#v\n", slot[string]{"key"})
}

// expect: main.probe
// expect: *main.probe
// expect: main.kelvin
// expect: main.route
// expect: map[string]main.kelvin
// expect: main.slot[main.kelvin]
// expect: [2]*main.probe
// expect: func(main.kelvin) error
// expect: {Site:ridge temp:271.5}
// expect: main.route{main.probe{Site:"ridge", temp:271.5}}
// expect: main.slot[string]{Held:"key"}
