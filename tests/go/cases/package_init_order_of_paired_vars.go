// Checks package initialisation order when paired declarations, functions and methods carry the dependencies.
package main

import "fmt"

var gross, net = note("gross", tax+100), note("net", price()*2)

var tax = note("tax", net/10)

var whole, part = divide(ledger{}.total(), 7)

var unit = note("unit", 45)

type ledger struct{}

func (ledger) total() int { return gross + tax }

func price() int { return unit + 5 }

func divide(a, b int) (int, int) {
	fmt.Println("divide", a, b)
	return a / b, a % b
}

func note(name string, v int) int {
	fmt.Println("set", name, v)
	return v
}

func init() { fmt.Println("init", whole, part) }

func main() { fmt.Println(gross, net, tax, unit) }

// expect: set unit 45
// expect: set net 100
// expect: set tax 10
// expect: set gross 110
// expect: divide 120 7
// expect: init 17 1
// expect: 110 100 10 45
