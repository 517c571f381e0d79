// Integers, rationals and floats, with results that share memory with their operands.
package main

import (
	"fmt"
	"math/big"
)

func main() {
	x := new(big.Int).MulRange(1, 30)
	y, _ := new(big.Int).SetString("-0x1_0000_0000_0000_0001", 0)
	fmt.Println(new(big.Int).DivMod(x, y, new(big.Int)))
	fmt.Printf("%#x %+08d\n", new(big.Int).And(x, y), new(big.Int).Rsh(y, 60))
	a, b := new(big.Int), new(big.Int)
	fmt.Println(new(big.Int).GCD(a, b, x, y), a, b)
	fmt.Println(x.Sqrt(x.Mul(x, x)), y.Exp(y, x, big.NewInt(1000003)))

	mersenne := new(big.Int).SetBit(new(big.Int), 127, 1)
	fmt.Println(mersenne.Sub(mersenne, big.NewInt(1)).ProbablyPrime(2), big.NewInt(3215031751).ProbablyPrime(0))

	third, _ := new(big.Rat).SetString("1/3")
	fmt.Println(third.Add(third, big.NewRat(1, 6)), big.NewRat(-2, 3).FloatString(3))

	root := new(big.Float).SetPrec(100).Sqrt(big.NewFloat(2))
	fmt.Printf("%v %.5e %s\n", root, root, root.Text('p', 0))
	tiny := new(big.Float).SetMantExp(big.NewFloat(1), -1e9)
	sum := new(big.Float).SetMode(big.ToPositiveInf).Add(big.NewFloat(1), tiny)
	fmt.Println(sum, sum.Acc())

	defer func() { fmt.Println(recover()) }()
	x.Quo(x, new(big.Int))
}

// expect: -14379386343318 9682150725475954794
// expect: 0xd13f6370f96865df5dd54000000 -0000017
// expect: 1 8564976155768482395 123159101165106114340858571522047
// expect: 265252859812191058636308480000000 1077
// expect: true false
// expect: 1/2 -0.667
// expect: 1.414213562373095048801688724209 1.41421e+00 0x.b504f333f9de6484597d89b37p+1
// expect: 1.0000000000000002 Above
// expect: division by zero
