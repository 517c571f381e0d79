// A limit stops one long call, and no deferred function sees it.
// flags: --fuel 1000000
package main

import "math/big"

func main() {
	defer func() { println(recover()) }()
	x := new(big.Int).Lsh(big.NewInt(3), 50000)
	new(big.Int).Exp(big.NewInt(5), x, x)
}

// expect stderr: limit_in_a_long_call.go:10: out of fuel
// expect exit: 3
