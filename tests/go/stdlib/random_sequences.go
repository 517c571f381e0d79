// A seed gives the sequence that it gives in Go.
package main

import (
	"fmt"
	old "math/rand"
	"math/rand/v2"
)

func main() {
	lagged := old.New(old.NewSource(42))
	fmt.Println(lagged.Intn(100), lagged.Float64(), lagged.Perm(5), lagged.NormFloat64())
	pcg := rand.New(rand.NewPCG(1, 2))
	fmt.Println(pcg.IntN(100), pcg.Float64(), pcg.Perm(5), pcg.ExpFloat64())

	chacha := rand.NewChaCha8([32]byte{1, 2, 3})
	for range 130 {
		chacha.Uint64()
	}
	saved, _ := chacha.MarshalBinary()
	var restored rand.ChaCha8
	fmt.Println(restored.UnmarshalBinary(saved), chacha.Uint64(), restored.Uint64())
}

// expect: 5 0.06600049679351791 [1 3 4 2 0] 0.6296099782367262
// expect: 76 0.4613862177205994 [1 4 0 2 3] 0.43463410545541104
// expect: <nil> 14189041049258340564 14189041049258340564
