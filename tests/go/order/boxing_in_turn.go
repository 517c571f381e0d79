// Go copies some operands in their turn when it converts them to an interface, and reads others after all calls.
package main

import "fmt"

type pair struct{ a, b int }

var global pair

func main() {
	local, flag, number := pair{}, false, 0
	change := func() int {
		local.a++
		global.a++
		number++
		flag = !flag
		return 0
	}
	fmt.Println(local, local.a, global, pair{number, 0}, flag, number, number > 0, change())
	fmt.Println([]any{local, number, change()})
	fmt.Println(func() (any, pair, int) { return local, local, change() }())
}

// expect: {0 0} 1 {1 0} {0 0} false 1 false 0
// expect: [{1 0} 2 0]
// expect: {2 0} {3 0} 0
