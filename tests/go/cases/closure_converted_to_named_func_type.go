// Checks that closures converted to a named func type keep the variables of the pass that made them.
package main

import "fmt"

type meter func(step int) string

func (m meter) twice(step int) string { return m(step) + " " + m(step) }

func main() {
	byName := map[string]meter{}
	var first meter
	names := []string{"gas", "water", "power"}
	for rank, name := range names {
		reading := rank * 100
		byName[name] = meter(func(step int) string {
			reading += step
			return fmt.Sprint(name, "=", reading)
		})
		if rank == 0 {
			first = meter(func(int) string { return fmt.Sprint("peek ", reading) })
		}
	}
	for _, name := range names {
		fmt.Println(byName[name].twice(len(name)))
	}
	fmt.Println(first(0))
}

// expect: gas=3 gas=6
// expect: water=105 water=110
// expect: power=205 power=210
// expect: peek 6
